/** The tables of docs/benchmarks.md, for one group of pairs. */
import { percent } from '../../dist/text/format.js';
import { markdownTable } from '../markdown.js';
import { geometricMean } from '../statistics.js';
import type { Pair } from './pairs.js';
import type { Result, Rivals } from './rivals.js';

export interface Outcome extends Pair {
  results: { tierscale: Result } & Rivals;
  /** CPU time of tierscale's replay. */
  seconds: number;
}

type Name = keyof Outcome['results'];

const TUNED = ['hpa-tuned', 'keda-tuned'] as const;

function costRatio({ results }: Outcome, name: Name, rival: Name): number {
  return results[name].cost / results[rival].cost;
}

export function byPolicy(outcomes: readonly Outcome[]): string {
  const rows = (Object.keys(outcomes[0]!.results) as Name[]).map((name) => {
    const attainments = outcomes.map(({ results }) => results[name].attainment);
    return [
      name,
      ...TUNED.map((rival) => geometricMean(outcomes.map((each) => costRatio(each, name, rival))).toFixed(3)),
      `${percent(Math.min(...attainments), 2)} to ${percent(Math.max(...attainments), 2)}`,
      `${outcomes.filter(({ results }) => results[name].reachedAttainment).length} of ${outcomes.length}`,
    ];
  });
  const titles = ['Policy', 'Cost, × hpa-tuned', '× keda-tuned', 'Minutes in SLA', 'Pairs that reach the attainment'];
  return markdownTable(titles, rows);
}

export function byPair(outcomes: readonly Outcome[]): string {
  const rows = outcomes.map((outcome) => {
    const { results } = outcome;
    const each = (cell: (result: Result) => string): string =>
      (['tierscale', ...TUNED] as const).map((name) => cell(results[name])).join(' / ');
    return [
      outcome.traceName,
      outcome.application,
      ...TUNED.map((rival) => costRatio(outcome, 'tierscale', rival).toFixed(3)),
      each(({ attainment }) => percent(attainment, 2)),
      each(({ requestShare }) => percent(requestShare, 2)),
      each(({ scalingEvents }) => String(scalingEvents)),
      percent(results['hpa-tuned'].hpaTarget!),
      `${outcome.seconds.toFixed(2)} s`,
    ];
  });
  const costs = ['Cost, × hpa-tuned', '× keda-tuned'];
  return markdownTable(
    ['Trace', 'Application', ...costs, 'Minutes in SLA', 'Requests', 'Scalings', 'HPA target', 'Replay'],
    rows,
  );
}
