/** `npm run bench:traces -- DIR`: every application in DIR/apps and DIR/graphs on every trace in DIR/traces. */
import { Command } from 'commander';
import { run } from '../../dist/simulator/compare.js';
import { tierscale } from '../../dist/simulator/policies/tierscale.js';
import { ratesOnly } from '../../dist/simulator/signals.js';
import { durationOf, type Trace } from '../../dist/simulator/trace.js';
import { mean, median } from '../statistics.js';
import { pairsIn, type Pair } from './pairs.js';
import { rivalsOf, type Result } from './rivals.js';
import { byPair, byPolicy, type Outcome } from './tables.js';

const command = new Command('npm run bench:traces --')
  .argument('<dir>', 'has traces/*.csv, and apps/*.yaml or graphs/*.yaml')
  .option('--rivals <file>', "keep the rivals' results here, and reuse them; remove it if the simulator changes")
  .option('--only <pattern>', 'only the pairs whose "TRACE × APPLICATION" matches this regular expression')
  .option('--apart <trace>', 'a trace whose chains get tables of their own', 'twitter21')
  .option('--rates-only', "show tierscale only the rate of requests, in place of a preset's signals")
  .option('--no-growth', 'do not time a trace of ten times the length')
  .parse();
const options = command.opts<{ rivals?: string; only?: string; apart: string; ratesOnly?: boolean; growth: boolean }>();

function replayed({ spec }: Pair, trace: Trace): { result: Result; seconds: number } {
  const before = process.cpuUsage();
  const { score } = run(spec, trace, tierscale(spec, options.ratesOnly ? ratesOnly : undefined));
  const result = { ...score, reachedAttainment: score.attainment >= spec.sla.attainment };
  return { result, seconds: process.cpuUsage(before).user / 1e6 };
}

function tenTimes(trace: Trace): Trace {
  const { length } = trace.times;
  const row = (index: number): number => index % length;
  return {
    times: Array.from(
      { length: 10 * length },
      (_, index) => trace.times[row(index)]! + Math.floor(index / length) * durationOf(trace),
    ),
    rates: Array.from({ length: 10 * length }, (_, index) => trace.rates[row(index)]!),
  };
}

/** One long replay against ten short ones, in turn, so that a machine whose speed wanders treats both alike. */
function growthOf(pair: Pair): number {
  const short = Array.from({ length: 10 }, () => replayed(pair, pair.trace).seconds);
  return replayed(pair, tenTimes(pair.trace)).seconds / mean(short);
}

const pairs = (await pairsIn(command.args[0]!)).filter(({ name }) => new RegExp(options.only ?? '').test(name));
if (pairs.length === 0) command.error('no pair of a trace and an application was found', { exitCode: 2 });

const outcomes = pairs.map((pair): Outcome => {
  console.error(pair.name);
  const rivals = rivalsOf(pair, options.rivals);
  const { result, seconds } = replayed(pair, pair.trace);
  return { ...pair, results: { tierscale: result, ...rivals }, seconds };
});

const chains = outcomes.filter(({ kind }) => kind === 'apps');
const groups = {
  [`Chains, without ${options.apart}`]: chains.filter(({ traceName }) => traceName !== options.apart),
  [`Chains on ${options.apart}`]: chains.filter(({ traceName }) => traceName === options.apart),
  Graphs: outcomes.filter(({ kind }) => kind === 'graphs'),
};
console.log('Where a cell has three figures, they are tierscale / hpa-tuned / keda-tuned.');
for (const [title, group] of Object.entries(groups)) {
  if (group.length > 0) console.log(`\n## ${title}\n\n${byPolicy(group)}\n\n${byPair(group)}`);
}
if (options.growth) {
  const growth = median([1, 2, 3].map(() => growthOf(pairs[0]!)));
  console.log(`\nTen times the trace takes ${growth.toFixed(1)} times as long (${pairs[0]!.name}).`);
}
