/** Options that several commands share. This is loaded at every start, so it imports nothing heavy. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseRate } from '../text/rate.js';

export interface OutputOptions {
  output: 'table' | 'json';
}

export interface ClusterOptions {
  kubeconfig?: string;
  context?: string;
}

/** Adds the options that `readManifest` takes. */
export function withManifestOptions(command: Command): Command {
  return command
    .requiredOption('-f, --filename <file>', 'the manifest, or - for standard input')
    .option('--name <name>', 'which TierAllocation, if the file has several: name or namespace/name');
}

export function outputOption(): Option {
  return new Option('-o, --output <format>', 'how to print the result').choices(['table', 'json']).default('table');
}

/** The end of a command's help: each command line under a comment that says what it does. */
export function examples(lines: Record<string, string>): string {
  const entries = Object.entries(lines).map(([purpose, line]) => `  # ${purpose}\n  ${line}`);
  return `\nExamples:\n${entries.join('\n\n')}`;
}

export function rateArgument(text: string): number {
  const rate = parseRate(text);
  if (rate === undefined) throw new InvalidArgumentError('Give requests a second, from 0 to 1e12, such as 400 or 0.5.');
  return rate;
}

export function kubeconfigOption(): Option {
  return new Option('--kubeconfig <file>', "default: $KUBECONFIG, ~/.kube/config, or the pod's service account");
}

export function contextOption(): Option {
  return new Option('--context <name>', "default: the kubeconfig's current context");
}
