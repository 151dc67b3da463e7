/** `npm run bench:forecast -- DIR [APPLICATION]`: where the cost goes on DIR's traces, and what the patterns are worth. */
import { serialize } from 'node:v8';
import { NO_PATTERNS, withRate } from '../../dist/policy/3-forecast/patterns/patterns.js';
import { run } from '../../dist/simulator/compare.js';
import { tierscale } from '../../dist/simulator/policies/tierscale.js';
import { percent } from '../../dist/text/format.js';
import { markdownTable } from '../markdown.js';
import { pairsIn } from '../traces/pairs.js';
import { scenarios } from './scenarios.js';
import { PARTS, split } from './split.js';

/** The defaults were chosen on seed 1. */
const SEED = 2;

const [folder = '', application = 'shop'] = process.argv.slice(2);
const pairs = (await pairsIn(folder)).filter((pair) => pair.application === application);
if (pairs.length === 0) {
  console.error(
    `usage: npm run bench:forecast -- DIR [APPLICATION], where DIR has traces/*.csv and apps/${application}.yaml`,
  );
  process.exit(2);
}

function keptKiB(rates: readonly number[]): number {
  const lookahead = { window: 60, horizon: 120 };
  const patterns = rates.reduce((before, rate, minute) => withRate(before, rate, 60 * minute, lookahead), NO_PATTERNS);
  return serialize(patterns).length / 1024;
}

const splits = pairs.map(({ traceName, spec, trace }) => {
  const parts = split(spec, trace);
  return [traceName, ...[parts.reduce((sum, part) => sum + part), ...parts].map((part) => percent(part, 1))];
});
console.log(markdownTable(['Trace', 'Above the clairvoyant', ...PARTS], splits));

const { spec } = pairs[0]!;
const worth = scenarios(SEED).map(([name, rates]) => {
  const trace = { times: rates.map((_, minute) => 60 * minute), rates };
  const [on, off] = [true, false].map((learnPatterns) => {
    const chosen = { ...spec, scaling: { ...spec.scaling, learnPatterns } };
    return run(chosen, trace, tierscale(chosen)).score;
  });
  const attainments = `${percent(on!.attainment, 2)} / ${percent(off!.attainment, 2)}`;
  return [name, (on!.cost / off!.cost).toFixed(3), attainments, `${keptKiB(rates).toFixed(1)} KiB`];
});
console.log(`\n${markdownTable(['Traffic', 'Cost, × patterns off', 'Minutes in SLA: on / off', 'Memory'], worth)}`);
