/** The options that say where Prometheus is. This is loaded at every start, so it imports nothing heavy. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDuration, type Seconds } from '../api/duration.js';

export interface SourceOptions {
  prometheusUrl?: string;
  prometheusTimeout?: string;
  prometheusTokenFile?: string;
  prometheusUser?: string;
  prometheusPasswordFile?: string;
  prometheusCaFile?: string;
  prometheusCertFile?: string;
  prometheusKeyFile?: string;
  prometheusHeader?: string[];
  prometheusParam?: string[];
  config?: string;
}

/** Collects a repeated option. It cannot fail, since commander's error would quote the value, which may be a secret. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function namespaceArgument(text: string): string {
  if (/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('A namespace has lower-case letters, digits and -, at most 63.');
}

export function durationArgument(text: string): Seconds {
  const seconds = parseDuration(text);
  if (!seconds) throw new InvalidArgumentError('Give a duration with a unit, such as 150ms or 2m.');
  return seconds;
}

export function sinceOption(): Option {
  return new Option('--since <duration>', 'how much of the past to read (default: 6h)').argParser(durationArgument);
}

/** Adds the options that `readSources` takes. Call it last: options added later join its heading in the help. */
export function withSourceOptions(command: Command): Command {
  return command
    .optionsGroup('Prometheus:')
    .option('--prometheus-url <url>', 'the source named "default", with any path prefix')
    .option('--prometheus-timeout <duration>', 'how long a query may take (default: 10s)')
    .option('--prometheus-token-file <file>', 'a bearer token, reread as it rotates')
    .option('--prometheus-user <name>', 'the user for basic authentication')
    .option('--prometheus-password-file <file>', "that user's password")
    .option('--prometheus-ca-file <file>', "the authority that signed the server's certificate")
    .option('--prometheus-cert-file <file>', 'a client certificate')
    .option('--prometheus-key-file <file>', "the client certificate's key")
    .option('--prometheus-header <name=value>', 'a header for every request; may be repeated', repeated)
    .option('--prometheus-param <name=value>', 'a query parameter for every request; may be repeated', repeated)
    .option('--config <file>', 'a YAML file of named sources');
}
