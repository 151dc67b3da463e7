/** `npm run bench:traces -- DIR`: every application in DIR/apps on every trace in DIR/traces. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { PEAK_RATE_ANNOTATION } from '../../dist/api/names.js';
import type { Spec } from '../../dist/api/spec.js';
import { compare, run, type PolicyResult } from '../../dist/simulator/compare.js';
import { tierscale } from '../../dist/simulator/policies/tierscale.js';
import { durationOf, type Trace } from '../../dist/simulator/trace.js';
import { percent } from '../../dist/text/format.js';
import { readCsv } from '../../dist/traffic/csv.js';
import { traceOf } from '../../dist/traffic/recording.js';
import { readManifest } from '../../dist/what-if/manifest.js';
import { markdownTable } from '../markdown.js';
import { geometricMean, mean, median, secondsFor } from '../statistics.js';

interface Pair {
  names: string[];
  spec: Spec;
  trace: Trace;
  results: Record<string, PolicyResult>;
  seconds: number;
}

const folder = process.argv[2] ?? '';
if (!existsSync(join(folder, 'apps')) || !existsSync(join(folder, 'traces'))) {
  console.error('usage: npm run bench:traces -- DIR, where DIR has apps/*.yaml and traces/*.csv');
  process.exit(2);
}

function filesIn(name: string, extension: string): string[] {
  const files = readdirSync(join(folder, name)).filter((file) => file.endsWith(extension));
  return files.sort().map((file) => join(folder, name, file));
}

function replayTime(spec: Spec, trace: Trace): number {
  return secondsFor(() => run(spec, trace, tierscale(spec)));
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

const pairs: Pair[] = [];
for (const traceFile of filesIn('traces', '.csv')) {
  const recording = await readCsv(traceFile, {});
  for (const filename of filesIn('apps', '.yaml')) {
    const { metadata, spec } = (await readManifest({ filename })).resource;
    const trace = traceOf(recording, Number(metadata.annotations?.[PEAK_RATE_ANNOTATION]) || undefined);
    const names = [traceFile, filename].map((file) => basename(file, extname(file)));
    console.error(names.join(' × '));
    const results = Object.fromEntries(compare(spec, trace).policies.map((policy) => [policy.name, policy]));
    pairs.push({ names, spec, trace, results, seconds: median([1, 2, 3].map(() => replayTime(spec, trace))) });
  }
}

const costRatio = ({ results }: Pair, name: string): number => results[name]!.cost / results['hpa-tuned']!.cost;

const byPair = pairs.map((pair) => {
  const { tierscale: ours, 'hpa-tuned': tuned } = pair.results;
  const both = (cell: (policy: PolicyResult) => string): string => `${cell(ours!)} / ${cell(tuned!)}`;
  return [
    ...pair.names,
    costRatio(pair, 'tierscale').toFixed(3),
    both(({ attainment }) => percent(attainment, 2)),
    both(({ requestShare }) => percent(requestShare, 2)),
    both(({ scalingEvents }) => String(scalingEvents)),
    percent(tuned!.hpaTarget!),
    `${pair.seconds.toFixed(2)} s`,
  ];
});
const byPolicy = Object.keys(pairs[0]!.results).map((name) => {
  const attainments = pairs.map(({ results }) => results[name]!.attainment);
  return [
    name,
    geometricMean(pairs.map((pair) => costRatio(pair, name))).toFixed(3),
    `${percent(Math.min(...attainments), 2)} to ${percent(Math.max(...attainments), 2)}`,
    `${pairs.filter(({ results }) => results[name]!.reachedAttainment).length} of ${pairs.length}`,
  ];
});
const [first] = pairs;
// One long replay against ten short ones, in turn, so that a machine whose speed wanders treats both alike.
const growth = median(
  [1, 2, 3].map(() => {
    const short = Array.from({ length: 10 }, () => replayTime(first!.spec, first!.trace));
    return replayTime(first!.spec, tenTimes(first!.trace)) / mean(short);
  }),
);

console.log(
  markdownTable(['Policy', 'Cost, × hpa-tuned', 'Minutes in SLA', 'Pairs that reach the attainment'], byPolicy),
);
console.log('\nWhere a cell has two figures, they are tierscale / hpa-tuned.\n');
console.log(
  markdownTable(
    ['Trace', 'Application', 'Cost, ×', 'Minutes in SLA', 'Requests', 'Scalings', 'HPA target', 'Replay'],
    byPair,
  ),
);
console.log(`\nTen times the trace takes ${growth.toFixed(1)} times as long (${first!.names.join(' × ')}).`);
