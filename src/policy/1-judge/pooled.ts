/** The response time over as long as it takes to see enough requests. In a busy application, that is one window. */
import type { Seconds } from '../../api/duration.js';

export interface Pooled {
  readonly time: Seconds;
  /** The requests behind it, up to as many as are needed. */
  readonly requests: number;
  readonly at: Seconds;
}

interface News {
  readonly time: Seconds;
  /** Requests a second. */
  readonly rate: number;
  readonly window: Seconds;
  readonly needed: number;
  readonly isPercentile: boolean;
}

export function pooledWith(
  before: Pooled | undefined,
  { time, rate, window, needed, isPercentile }: News,
  now: Seconds,
): Pooled {
  if (!before || rate * window >= needed) return { time, requests: Math.min(rate * window, needed), at: now };
  const added = rate * Math.min(Math.abs(now - before.at), window);
  const requests = Math.min(before.requests + added, needed);
  const share = added / requests || 0;
  // A percentile of a handful of requests is the slowest of them, and one such must not outweigh all the rest.
  const blend =
    isPercentile && time > 0 && before.time > 0
      ? before.time * (time / before.time) ** share
      : before.time + share * (time - before.time);
  return { time: blend, requests, at: now };
}
