import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Address } from '../../controller/4-report/server.js';
import { contextOption, examples, kubeconfigOption } from '../options.js';
import type { RunOptions } from '../run/run.js';
import { namespaceArgument, withSourceOptions } from '../source-options.js';

const DEFAULT_ADDRESS = '127.0.0.1:8080';

export function registerRun(program: Command): void {
  const command = program
    .command('run')
    .summary('run the operator')
    .description('Watch TierAllocations and scale their workloads. Serves /metrics, /healthz and /readyz.')
    .addOption(kubeconfigOption())
    .addOption(contextOption())
    .option('-n, --namespace <name>', 'watch only this namespace; may be repeated (default: all)', namespacesArgument)
    .option('-l, --selector <labels>', 'reconcile only the TierAllocations that match, such as shard=a')
    .addOption(
      new Option('--metrics-address <host:port>', 'where to serve /metrics, /healthz and /readyz')
        .argParser(addressArgument)
        .default(addressArgument(DEFAULT_ADDRESS), DEFAULT_ADDRESS),
    )
    .option('--leader-elect', "scale only while holding a Lease, in the pod's or the kubeconfig's namespace")
    .addOption(
      new Option('--lease-name <name>', 'default: tierscale, with a hash of any namespaces and selector').implies({
        leaderElect: true,
      }),
    )
    .addOption(
      new Option('--log-level <level>', 'the lowest level to log')
        .choices(['debug', 'info', 'warn', 'error'])
        .default('info'),
    );
  withSourceOptions(command)
    .addHelpText(
      'after',
      examples({
        'From a workstation, for one namespace':
          'tierscale run --prometheus-url http://localhost:9090 --namespace shop',
        'In a pod, with a standby': 'tierscale run --config sources.yaml --metrics-address :8080 --leader-elect',
      }),
    )
    .action(async (options: RunOptions) => {
      const { run } = await import('../run/run.js');
      await run(options);
    });
}

function namespacesArgument(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map(namespaceArgument)];
}

/** With no host, as in `:8080`, it means every interface. */
function addressArgument(text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([^\]]+)\]|([^:]*)):(\d{1,5})$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535)
    throw new InvalidArgumentError('Give HOST:PORT, such as 127.0.0.1:8080.');
  return { host: bracketed ?? (plain || undefined), port: Number(port) };
}
