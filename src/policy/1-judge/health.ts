/** What the application is like when it is healthy. */
import type { Seconds } from '../../api/duration.js';
import { highest, slide, type Peaks } from '../peaks.js';
import { smoothed } from '../smoothing.js';
import { USUAL_WINDOWS, withReading, type Level } from './level.js';
import type { Reading } from './reading.js';

export interface TierHealth {
  /** The counts of the last healthy minutes. */
  readonly counts: Peaks;
  /** Undefined where the tier's calls are only inferred from the user requests. */
  readonly calls: Level | undefined;
  readonly cpu: Level | undefined;
  readonly pods: number | undefined;
  readonly time: Seconds | undefined;
}

export interface Health {
  readonly requests: Level | undefined;
  readonly time: Seconds | undefined;
  readonly errors: number | undefined;
  readonly tiers: readonly TierHealth[];
}

export const UNSEEN_TIER: TierHealth = {
  counts: [],
  calls: undefined,
  cpu: undefined,
  pods: undefined,
  time: undefined,
};

const ERROR_MEMORY: Seconds = 1800;
/** Long enough to reach back to before a step whose harm took a while to show. */
const COUNTS_KEPT = 2;

/** The last count at which the tier was healthy; 0 if there has been none. */
export function healthyCount({ counts }: TierHealth): number {
  return highest(counts, 0);
}

/** A tier's usual calls a second. */
export function usualCalls(health: Health, index: number, visits: number): number | undefined {
  return health.tiers[index]!.calls?.mean ?? (health.requests && health.requests.mean * visits);
}

export function withHealthyReading(health: Health, reading: Reading, elapsed: Seconds, now: Seconds): Health {
  const { window, settling } = reading;
  const usual = (mean: number | undefined, value: number | undefined, memory: Seconds): number | undefined =>
    value === undefined ? mean : smoothed(mean, value, elapsed, memory);
  const tiers = health.tiers.map((tier, index): TierHealth => {
    const { calls, cpu, pods, time, hasOwnRate } = reading.tiers[index]!;
    if (reading.ratesOnly && !hasOwnRate) return UNSEEN_TIER;
    const startupFree = pods?.starting === 0 || pods?.settled;
    return {
      counts: pods ? slide(tier.counts, pods.ready, now, COUNTS_KEPT * settling) : tier.counts,
      calls: hasOwnRate ? withReading(tier.calls, calls, elapsed, window, now) : undefined,
      cpu: withReading(tier.cpu, startupFree ? cpu : undefined, elapsed, window, now),
      pods: usual(tier.pods, pods?.mean, USUAL_WINDOWS * window),
      time: usual(tier.time, time, USUAL_WINDOWS * window),
    };
  });
  return {
    requests: withReading(health.requests, reading.requests, elapsed, window, now),
    time: usual(health.time, reading.time, USUAL_WINDOWS * window),
    errors: usual(health.errors, reading.errors, ERROR_MEMORY),
    tiers,
  };
}
