/** An observation in the form that the stages use: a figure is a number, or else undefined. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import { RATE_WINDOW, type Observation, type Signal, type TierObservation } from '../types.js';
import { logPods, recentPods, type PodLog, type RecentPods, type Timing } from './pods.js';

export interface TierReading {
  readonly calls: number | undefined;
  readonly cpu: number | undefined;
  /** The most of that CPU that pods which were starting could have burnt. */
  readonly startupCpu: number;
  readonly time: Seconds | undefined;
  /** The cores that one pod can use. */
  readonly cores: number;
  /** Undefined if the workload cannot be read or has no pods, or if nothing but rates is observed. */
  readonly pods: RecentPods | undefined;
  readonly podLog: PodLog;
}

export interface Reading extends Timing {
  readonly requests: number | undefined;
  readonly time: Seconds | undefined;
  readonly errors: number | undefined;
  readonly tiers: readonly TierReading[];
  /** Whether the resource measures time or errors, and so can tell whether its users are being served. */
  readonly watchesUsers: boolean;
  readonly ratesOnly: boolean;
  /** Whether there were enough requests for their time to mean something. */
  readonly enough: boolean;
}

/** In a window, for a mean. A percentile needs as many as put five beyond it. */
const LEAST_REQUESTS = 30;

export function timingOf({ window = RATE_WINDOW, lag = 0 }: Observation): Timing {
  return { window, lag, settling: lag + 1.5 * window };
}

export function readingOf(spec: Spec, observation: Observation, logs: readonly PodLog[], now: Seconds): Reading {
  const { responseTime, errorRatio = 'unused' } = observation;
  const timing = timingOf(observation);
  const watchesUsers = responseTime !== 'unused' || errorRatio !== 'unused';
  const ratesOnly = !watchesUsers && observation.tiers.every((tier) => tier.cpuUsage === 'unused');
  const tiers = observation.tiers.map((seen, index): TierReading => {
    const { replicas, readyReplicas, startingReplicas = 0 } = seen;
    let podLog = logs[index]!;
    let pods: RecentPods | undefined;
    if (replicas && !ratesOnly) {
      // Overload can make every pod unready, but they are still the ones that use the CPU.
      const ready = Math.min(readyReplicas || podLog.at(-1)?.ready || replicas, replicas);
      podLog = logPods(podLog, ready, Math.max(replicas - ready, readyReplicas ? startingReplicas : 0), timing, now);
      pods = recentPods(podLog, timing, now);
    }
    const cores = seen.burstCores ?? seen.cores;
    return {
      calls: callRate(observation, seen, spec.tiers[index]!),
      cpu: known(seen.cpuUsage),
      startupCpu: (pods?.starting ?? 0) * Math.max(cores, 1),
      time: known(seen.responseTime),
      cores,
      pods,
      podLog,
    };
  });
  const entering = tiers[0]!.calls;
  const requests = known(observation.arrivalRate) ?? (entering && entering / spec.tiers[0]!.visits);
  return {
    window: timing.window,
    lag: timing.lag,
    settling: timing.settling,
    requests,
    time: known(responseTime),
    errors: known(errorRatio),
    tiers,
    watchesUsers,
    ratesOnly,
    enough: (requests ?? 0) * timing.window >= Math.max(LEAST_REQUESTS, 500 / (100 - (spec.sla.percentile ?? 0))),
  };
}

/** Undefined if it is not known. */
export function callRate(
  { arrivalRate: requests }: Observation,
  { arrivalRate }: TierObservation,
  tier: Tier,
): number | undefined {
  if (arrivalRate !== 'unused') return known(arrivalRate);
  return typeof requests === 'number' ? known(requests * tier.visits) : undefined;
}

function known(signal: Signal | undefined): number | undefined {
  return typeof signal === 'number' && signal >= 0 && signal < Infinity ? signal : undefined;
}
