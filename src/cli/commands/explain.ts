import type { Command } from 'commander';
import type { ExplainOptions } from '../explain/run.js';
import { contextOption, examples, kubeconfigOption, outputOption } from '../options.js';
import { namespaceArgument } from '../source-options.js';

export function registerExplain(program: Command): void {
  program
    .command('explain')
    .summary('say why each tier has the replicas that it has')
    .description(
      "Show whether the SLA is met. For each tier, show its load, the replicas that the model wants, and any rule that overrides the model. It reads the resource's status, and changes nothing.",
    )
    .argument('[name]', 'the TierAllocation')
    .option('-f, --filename <file>', 'read the resource from a file, or - for standard input, and not from the cluster')
    .addOption(kubeconfigOption())
    .addOption(contextOption())
    .option('-n, --namespace <name>', "default: the kubeconfig's", namespaceArgument)
    .addOption(outputOption())
    .addHelpText(
      'after',
      examples({
        'Why is it not scaling down?': 'tierscale explain shop -n shop',
        'From a copy saved during an incident': 'tierscale explain -f shop-at-3am.yaml -o json',
      }),
    )
    .action(async (name: string | undefined, options: ExplainOptions) => {
      const { runExplain } = await import('../explain/run.js');
      await runExplain(name, options);
    });
}
