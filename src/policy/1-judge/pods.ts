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
    ...log.filter((_, index) => (log[index + 1]?.since ?? now) > now - settling),
    { since: now, ready, starting },
  ];
}

export function recentPods(log: PodLog, { window, lag, settling }: Timing, now: Seconds): RecentPods {
  let [mean, most, starting] = [0, 0, 0];
  for (const [index, entry] of log.entries()) {
    const until = log[index + 1]?.since ?? Infinity;
    if (until <= now - settling) continue;
    most = Math.max(most, entry.ready);
    starting = Math.max(starting, entry.starting);
    const from = index === 0 ? -Infinity : entry.since;
    mean += (entry.ready * Math.max(0, Math.min(until, now - lag) - Math.max(from, now - lag - window))) / window;
  }
  const { ready, since } = log.at(-1)!;
  return { ready, mean, most, starting, steadyFor: now - since, settled: now - since >= settling };
}
