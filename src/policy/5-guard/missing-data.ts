import type { Seconds } from '../../api/duration.js';
import type { Hold } from '../types.js';
import type { Bound, Situation } from './guard.js';

const WHY = {
  MetricsUnavailable: 'a query gives no usable answer, and nothing is scaled down without data',
  TargetUnavailable: 'a workload cannot be read, and nothing is scaled down without it',
  DemandUnknown: 'the CPU time of a call is still being measured, or seems to have risen',
  WarmingUp: 'since a start or a gap in the metrics, fresh data has not yet covered scaleDownDelay',
} satisfies Partial<Record<Hold, string>>;

/** Unknown is not zero: while anything cannot be read, no tier shrinks. */
export function missingData(situation: Situation, index: number): Bound | undefined {
  const { current, lacks } = situation.standings[index]!;
  const heldBy = lacks ?? whatIsMissing(situation);
  if (!heldBy) return undefined;
  const until: Seconds | undefined = heldBy === 'WarmingUp' ? situation.forecast.coveredAt : undefined;
  return { heldBy, floor: current, why: () => WHY[heldBy], until };
}

function whatIsMissing({
  observation,
  judgement,
  estimate,
  forecast,
  standings,
}: Situation): keyof typeof WHY | undefined {
  if (forecast.coverage === 'MetricsUnavailable') return 'MetricsUnavailable';
  if (observation.tiers.some((tier) => tier.replicas === undefined)) return 'TargetUnavailable';
  if (standings.some((standing) => standing.lacks)) return 'DemandUnknown';
  if (forecast.coverage === 'WarmingUp') return 'WarmingUp';
  const { requests, ratesOnly } = judgement.reading;
  if (ratesOnly) return undefined;
  const usersUnseen =
    requests !== 0 && (observation.responseTime === 'unknown' || observation.errorRatio === 'unknown');
  if (usersUnseen || observation.tiers.some((tier) => tier.cpuUsage === 'unknown')) return 'MetricsUnavailable';
  return estimate.memory.filters.some((filter) => filter?.doubt?.above) ? 'DemandUnknown' : undefined;
}
