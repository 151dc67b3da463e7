import { Option, type Command } from 'commander';
import { PRESETS } from '../../api/names.js';
import type { InitOptions } from '../init/run.js';
import { contextOption, examples, kubeconfigOption } from '../options.js';
import { durationArgument, namespaceArgument, sinceOption, withSourceOptions } from '../source-options.js';

export function registerInit(program: Command): void {
  const command = program
    .command('init')
    .summary('print a first manifest for a running application')
    .description(
      'Find a running application from its entry point, measure it, and print a TierAllocation in Recommend mode. With no workload, list the likely entry points. Nothing is changed.',
    )
    .argument(
      '[workloads...]',
      'the entry point, or every tier with the entry point first: NAME, statefulset/NAME, rollout/NAME or Kind.version.group/NAME',
    )
    .addOption(kubeconfigOption())
    .addOption(contextOption())
    .option('-n, --namespace <name>', "default: the kubeconfig's", namespaceArgument)
    .option('--name <name>', "the TierAllocation's name (default: the first workload's)")
    .option(
      '--sla <duration>',
      'the response time to stay within (default: one that the recent past has met)',
      durationArgument,
    )
    .option('--only', 'take just the one workload, and look for no other tiers')
    .addOption(sinceOption())
    .option('--percentile <n>', 'make the SLA about this percentile, such as 95, rather than the mean', Number)
    .addOption(
      new Option('--preset <stack>', 'the metrics stack (default: for each workload, the first that has data)').choices(
        PRESETS,
      ),
    )
    .option('--window <duration>', 'the window of rate() (default: 1m, or what the samples need)', durationArgument)
    .option('--source <name>', 'which of the sources in --config to ask', 'default');
  withSourceOptions(command)
    .addHelpText(
      'after',
      examples({
        'The application that starts at web':
          'tierscale init web -n shop --prometheus-url http://localhost:9090 > shop.yaml',
        'Where requests enter a namespace': 'tierscale init -n shop --prometheus-url http://localhost:9090',
        'Just three workloads, of which web takes the user requests':
          'tierscale init web app statefulset/db -n shop --prometheus-url http://localhost:9090 > shop.yaml',
        'For an SLO on the 95th percentile':
          'tierscale init web app --sla 300ms --percentile 95 --prometheus-url http://localhost:9090',
      }),
    )
    .action(async (workloads: string[], options: InitOptions) => {
      const { runInit } = await import('../init/run.js');
      await runInit(workloads, options);
    });
}
