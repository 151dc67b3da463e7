import type { Command } from 'commander';
import { examples, outputOption, rateArgument, withManifestOptions } from '../options.js';
import type { PlanOptions } from '../plan/run.js';

export function registerPlan(program: Command): void {
  withManifestOptions(program.command('plan'))
    .summary('print the cheapest replicas for a rate')
    .description(
      'Print the cheapest replicas that meet the SLA at exactly one rate, with no headroom (spare capacity). It needs no cluster.',
    )
    .option('--rate <n>', "user requests a second; a tier's rate is visits × this", rateArgument)
    .option('--sweep <range>', 'plan for many values: rate=FROM..TO[:STEP], sla=FROM..TO[:STEP], or a list with commas')
    .option('--verify', 'also run the answer through a request-by-request simulation, and print both times')
    .addOption(outputOption())
    .addHelpText(
      'after',
      examples({
        'The allocation for 400 requests a second': 'tierscale plan -f shop.yaml --rate 400',
        'Checked against simulated requests': 'tierscale plan -f shop.yaml --rate 400 --verify',
        'With what the operator has learned': 'kubectl get ta shop -o yaml | tierscale plan -f - --rate 400',
        'What would a tighter SLA cost?': 'tierscale plan -f shop.yaml --rate 400 --sweep sla=100ms..200ms:25ms',
        'At what rate do I hit maxReplicas?': 'tierscale plan -f shop.yaml --sweep rate=500..5000',
      }),
    )
    .action(async (options: PlanOptions) => {
      const { runPlan } = await import('../plan/run.js');
      process.exitCode = await runPlan(options);
    });
}
