/** A tier's pods over the time that a reading covers, which are not always those that it has now. */
import type { Seconds } from '../../api/duration.js';

/** Oldest first, with an entry for each change. */
export type PodLog = readonly { readonly since: Seconds; readonly ready: number; readonly starting: number }[];

export interface RecentPods {
  /** Ready pods: now, on average over the queries' window, and at most since a little before it. */
  readonly ready: number;
  readonly mean: number;
  readonly most: number;
  /** The most that were starting in that time. They may have used CPU, but served nothing. */
  readonly starting: number;
  /** How many more are ready than at some time in the last few windows. They may still be warming up. */
  readonly added: number;
  /** For how long no count has changed; Infinity if none has been seen to. */
  readonly steadyFor: Seconds;
  /** Whether that is long enough for a reading to be of these pods alone, warmed up. */
  readonly settled: boolean;
}

export interface Timing {
  /** Of the queries, and how long ago it ended. */
  readonly window: Seconds;
  readonly lag: Seconds;
  /** The time in which a change passes through the window, and its effects die down. */
  readonly settling: Seconds;
}

export function logPods(log: PodLog, ready: number, starting: number, { settling }: Timing, now: Seconds): PodLog {
  const last = log.at(-1);
  if (!last || last.since > now) return [{ since: -Infinity, ready, starting }];
  if (last.ready === ready && last.starting === starting) return log;
  return [
    ...log.filter((_, index) => (log[index + 1]?.since ?? now) > now - 2 * settling),
    { since: now, ready, starting },
  ];
}

export function recentPods(log: PodLog, { window, lag, settling }: Timing, now: Seconds): RecentPods {
  let [mean, most, starting, fewest] = [0, 0, 0, Infinity];
  for (const [index, entry] of log.entries()) {
    const until = log[index + 1]?.since ?? Infinity;
    if (until > now - 2 * settling) fewest = Math.min(fewest, entry.ready);
    if (until <= now - settling) continue;
    most = Math.max(most, entry.ready);
    starting = Math.max(starting, entry.starting);
    const from = index === 0 ? -Infinity : entry.since;
    mean += (entry.ready * Math.max(0, Math.min(until, now - lag) - Math.max(from, now - lag - window))) / window;
  }
  const { ready, since } = log.at(-1)!;
  return {
    ready,
    mean,
    most,
    starting,
    added: ready - fewest,
    steadyFor: now - since,
    settled: now - since >= settling,
  };
}

/** Pods that were ready, or should have been, and are not. */
export interface Shortfall {
  readonly since: Seconds;
  /** The ready pods before it, and the fewest since. */
  readonly from: number;
  readonly fewest: number;
}

/** New pods that are slow to start, or that the cluster has no room for, are no shortfall: more would not come either. */
export function shortfallOf(
  before: Shortfall | undefined,
  wasReady: number,
  ready: number,
  replicas: number,
  now: Seconds,
): Shortfall | undefined {
  if (ready >= replicas) return undefined;
  const { since = now, from = Math.min(wasReady, replicas), fewest = ready } = before ?? {};
  return before || ready < from
    ? { since, from, fewest: ready < wasReady && replicas >= from ? Math.min(fewest, ready) : fewest }
    : undefined;
}
