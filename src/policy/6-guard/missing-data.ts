import type { Seconds } from '../../api/duration.js';
import type { Hold } from '../types.js';
import type { Bound, Case } from './guard.js';

const WHY = {
  MetricsUnavailable: 'a query gives no usable answer, and nothing is scaled down without data',
  TargetUnavailable: 'a workload cannot be read, and nothing is scaled down without it',
  DemandUnknown: 'the CPU time of a call is still being measured, or seems to have risen',
  WarmingUp: 'since a start or a gap in the metrics, fresh data has not yet covered scaleDownDelay',
} satisfies Partial<Record<Hold, string>>;

/** Unknown is not zero: while anything cannot be read, no tier shrinks. */
export function missingData(situation: Case, index: number): Bound | undefined {
  const { current, lacks } = situation.standings[index]!;
  const heldBy = lacks ?? whatIsMissing(situation);
  if (!heldBy) return undefined;
  const until: Seconds | undefined = heldBy === 'WarmingUp' ? situation.forecast.coveredAt : undefined;
  return { heldBy, floor: current, why: () => WHY[heldBy], until };
}

function whatIsMissing({ judgement, estimate, forecast, standings }: Case): keyof typeof WHY | undefined {
  if (forecast.coverage === 'MetricsUnavailable') return 'MetricsUnavailable';
  const { tiers, ratesOnly, unread } = judgement.reading;
  if (tiers.some(({ workload }) => workload.replicas === undefined)) return 'TargetUnavailable';
  if (standings.some((standing) => standing.lacks)) return 'DemandUnknown';
  if (forecast.coverage === 'WarmingUp') return 'WarmingUp';
  if (ratesOnly) return undefined;
  if (unread.time || unread.errors || unread.cpu) return 'MetricsUnavailable';
  return estimate.memory.filters.some((filter) => filter?.doubt?.above) ? 'DemandUnknown' : undefined;
}
