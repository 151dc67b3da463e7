import { expect, it } from 'vitest';
import { helpUnder, normalArguments, programName } from '../../src/cli/invocation.js';

it.each([
  ['explain shop -n=a -o=json', 'explain shop -n a -o json'],
  ['-n a --context b explain shop', 'explain -n a --context b shop'],
  ['-na --context=b --kubeconfig c check -f -', 'check -na --context=b --kubeconfig c -f -'],
  ['-n explain explain shop', 'explain -n explain shop'],
  ['-n a --help', '--help'],
  ['--context b help run', 'help run'],
  ['--context', ''],
])('%s is read as %s', (typed, meant) => {
  expect(normalArguments(typed.split(' ')).join(' ')).toBe(meant);
});

it('as a plugin, it renames the commands in its examples and nothing else', () => {
  const help = '  # What tierscale did\n  tierscale run --lease-name tierscale -n a\n  cat a | tierscale plan';
  expect(helpUnder(programName('/usr/bin/tierscale'), help)).toBe(help);
  expect(helpUnder(programName('/usr/bin/kubectl-tierscale'), help)).toBe(
    '  # What tierscale did\n  kubectl tierscale run --lease-name tierscale -n a\n  cat a | kubectl tierscale plan',
  );
});
