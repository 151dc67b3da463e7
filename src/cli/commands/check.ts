import { InvalidArgumentError, type Command } from 'commander';
import type { Account } from '../check/cluster.js';
import type { CheckOptions } from '../check/run.js';
import { contextOption, examples, kubeconfigOption, outputOption, withManifestOptions } from '../options.js';
import { namespaceArgument, sinceOption, withSourceOptions } from '../source-options.js';

export function registerCheck(program: Command): void {
  const command = withManifestOptions(program.command('check'))
    .summary('check a manifest against the cluster and Prometheus')
    .description(
      "Check a manifest's workloads, permissions, queries and SLA, look for other autoscalers, compare the model with the last hours, and say how to fix each problem. Nothing is changed.",
    )
    .addOption(kubeconfigOption())
    .addOption(contextOption())
    .option('-n, --namespace <name>', "default: the manifest's, or the kubeconfig's", namespaceArgument)
    .option('--service-account <namespace/name>', "check this account's permissions, not your own", accountArgument)
    .addOption(sinceOption())
    .addOption(outputOption());
  withSourceOptions(command)
    .addHelpText(
      'after',
      examples({
        'Before kubectl apply': 'tierscale check -f shop.yaml --prometheus-url http://localhost:9090',
        "With the operator's permissions":
          'tierscale check -f shop.yaml --config sources.yaml --service-account tierscale-system/tierscale',
      }),
    )
    .action(async (options: CheckOptions) => {
      const { runCheck } = await import('../check/run.js');
      process.exitCode = await runCheck(options);
    });
}

function accountArgument(text: string): Account {
  const [, namespace, name] = /^([^/:]+)[/:]([^/:]+)$/.exec(text) ?? [];
  if (!namespace || !name) throw new InvalidArgumentError('Give NAMESPACE/NAME, such as tierscale-system/tierscale.');
  return { namespace, name };
}
