/** The most pods on which a tier has been healthy in the last day. An experiment goes back to at least that many. */
import type { Seconds } from '../../api/duration.js';
import type { RecentPods } from './pods.js';

export interface DayHigh {
  readonly count: number;
  readonly until: Seconds;
}

const DAY: Seconds = 86_400;
/** What an overload left behind is gone sooner, and must not be the start for the next. */
const LEAST_WINDOWS = 10;

export function withHealthyPods(
  high: DayHigh | undefined,
  pods: RecentPods | undefined,
  window: Seconds,
  now: Seconds,
): DayHigh | undefined {
  const standing = high && now < high.until ? high : undefined;
  // After a restart, pods that have not been seen to change may still be new.
  if (standing && pods?.steadyFor === Infinity && pods.ready > standing.count) return standing;
  if (!pods || pods.steadyFor < LEAST_WINDOWS * window || pods.ready < (standing?.count ?? 0)) return standing;
  return { count: pods.ready, until: now + DAY };
}
