/**
 * A build's contract is a list of facts, such as "plan has --rate <value>", found by using it from outside. A later
 * build keeps the contract if it shows every fact of the earlier one.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute, ROOT } from '../../testbed/cluster/process.js';

export const FIXTURES = join(ROOT, 'test/contract/fixtures');

/** What record.ts has saved of each released commit. */
export const releases = () =>
  readdirSync(FIXTURES).map((file) => JSON.parse(readFileSync(join(FIXTURES, file), 'utf8')));

/** The objects that moments.ts has caught, of the releases that were recorded with them. */
export const moments = () =>
  releases().flatMap((release) =>
    Object.entries(release.moments ?? {}).map(([moment, object]) => ({ release: release.name, moment, ...object })),
  );

export const lost = (before, now) => before.filter((fact) => !now.includes(fact));

export const sorted = (facts) => [...new Set(facts.flat(Infinity))].sort((a, b) => a.localeCompare(b, 'en'));

/** The path and value of each leaf. The items of a list share a path. */
export function leaves(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => leaves(item, `${path}[]`));
  if (value === null || typeof value !== 'object') return [[path, value]];
  return Object.entries(value).flatMap(([name, field]) => leaves(field, `${path}.${name}`));
}

/** These are compared by programs, so their values are part of the contract, and not only their types. */
const KEYWORDS = /\.(name|kind|apiVersion|mode|reason|feasible|statistic)$/;

export const fieldsOf = (label, value) =>
  leaves(value)
    .filter(([, leaf]) => leaf !== undefined)
    .map(([path, leaf]) => `${label}: ${path} is ${leaf === null || KEYWORDS.test(path) ? leaf : `a ${typeof leaf}`}`);

export const cliOf = (checkout) => join(checkout, 'dist/cli/main.js');

export const runIn = (checkout, args, input = '') =>
  execute(process.execPath, [cliOf(checkout), ...args], input, { HOME: '/nonexistent' });

/** The exit status and the fields of the output. A command line that is refused, as unknown say, shows nothing. */
export async function commandFacts(checkout, label, args, input, read = JSON.parse) {
  const { status, stdout } = await runIn(checkout, args, input);
  if (status === 2) return [];
  return [`${label}: exits with ${status}`, ...fieldsOf(label, stdout ? read(stdout) : {})];
}
