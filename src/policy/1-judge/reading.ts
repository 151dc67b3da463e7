/** An observation in the form that the stages use: a figure is a number, or else undefined. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { Tuning } from '../tuning.js';
import { RATE_WINDOW, type Observation, type Signal, type TierObservation } from '../types.js';
import { logPods, recentPods, shortfallOf, type PodLog, type RecentPods, type Shortfall, type Timing } from './pods.js';
import { pooledWith, type Pooled } from './pooled.js';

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
  /** The share of its replicas that have stayed unready for longer than a pod takes to start. */
  readonly unready: number;
  readonly hasOwnRate: boolean;
  readonly measuresCpu: boolean;
  readonly workload: Pick<TierObservation, 'replicas' | 'readyReplicas' | 'release' | 'cores' | 'burstCores' | 'cost'>;
}

export interface Reading extends Timing {
  readonly requests: number | undefined;
  /** As the queries gave them: the rate of user requests, then each tier's own. */
  readonly rates: readonly Signal[];
  readonly time: Seconds | undefined;
  readonly timeBefore: Seconds | undefined;
  /** What that time is measured over: a window, or longer where requests are few. */
  readonly span: Seconds;
  /** Whether it is of enough requests to be acted on. */
  readonly enough: boolean;
  readonly errors: number | undefined;
  readonly tiers: readonly TierReading[];
  /** What is asked for, and should have an answer, but has none. */
  readonly unread: { readonly time: boolean; readonly errors: boolean; readonly cpu: boolean };
  readonly measuresTime: boolean;
  /** Whether the resource measures time or errors, and so can tell whether its users are being served. */
  readonly watchesUsers: boolean;
  readonly ratesOnly: boolean;
  readonly applied: boolean;
}

/** What one reading needs of those before it. */
export interface Sightings {
  readonly pods: readonly { readonly log: PodLog; readonly shortfall: Shortfall | undefined }[];
  readonly pooled: Pooled | undefined;
}

export const UNSEEN_PODS: Sightings['pods'][number] = { log: [], shortfall: undefined };

export function timingOf({ window = RATE_WINDOW, lag = 0 }: Observation): Timing {
  return { window, lag, settling: lag + 1.5 * window };
}

/** `usualRate` is that of user requests in healthy minutes. */
export function readingOf(
  spec: Spec,
  observation: Observation,
  before: Sightings,
  usualRate: number = 0,
  now: Seconds,
  tuning: Tuning,
): { reading: Reading; sightings: Sightings } {
  const { responseTime, errorRatio = 'unused' } = observation;
  const timing = timingOf(observation);
  const { window } = timing;
  const watchesUsers = responseTime !== 'unused' || errorRatio !== 'unused';
  const ratesOnly = !watchesUsers && observation.tiers.every((tier) => tier.cpuUsage === 'unused');

  const sighted = observation.tiers.map(({ replicas, readyReplicas, startingReplicas = 0 }, index) => {
    const { log, shortfall } = before.pods[index]!;
    if (!replicas || ratesOnly) return before.pods[index]!;
    const wasReady = log.at(-1)?.ready ?? replicas;
    // Overload can make every pod unready, but they are still the ones that use the CPU.
    const ready = Math.min(readyReplicas || wasReady, replicas);
    return {
      log: logPods(log, ready, Math.max(replicas - ready, readyReplicas ? startingReplicas : 0), timing, now),
      shortfall: shortfallOf(shortfall, wasReady, ready, replicas, now),
    };
  });
  const tiers = observation.tiers.map((seen, index): TierReading => {
    const { log, shortfall } = sighted[index]!;
    const pods = seen.replicas && !ratesOnly ? recentPods(log, timing, now) : undefined;
    const stuck = shortfall && now - shortfall.since > spec.scaling.podStartupTime;
    const cores = seen.burstCores ?? seen.cores;
    return {
      calls: callRate(observation, seen, spec.tiers[index]!),
      cpu: known(seen.cpuUsage),
      startupCpu: (pods?.starting ?? 0) * Math.max(cores, 1),
      time: known(seen.responseTime),
      cores,
      pods,
      unready: stuck ? Math.min(1 - shortfall.fewest / shortfall.from, tuning.mostUnready) : 0,
      hasOwnRate: seen.arrivalRate !== 'unused',
      measuresCpu: seen.cpuUsage !== 'unused',
      workload: seen,
    };
  });

  const entering = tiers[0]!.calls;
  const requests = known(observation.arrivalRate) ?? (entering && entering / spec.tiers[0]!.visits);
  const { percentile } = spec.sla;
  const needed = Math.max(tuning.leastRequests, (5 * tuning.leastRequests) / (100 - (percentile ?? 0)));
  // When requests hang, few finish, and the news must not wait for more.
  const rate = Math.max(requests ?? 0, usualRate);
  const time = known(responseTime);
  const pooled =
    time === undefined
      ? before.pooled
      : pooledWith(before.pooled, { time, rate, window, needed, isPercentile: percentile !== undefined }, now);
  const reading: Reading = {
    window,
    lag: timing.lag,
    settling: timing.settling,
    requests,
    rates: [observation.arrivalRate, ...observation.tiers.map((tier) => tier.arrivalRate)],
    time: time && pooled!.time,
    timeBefore: before.pooled?.time,
    span: Math.max(window, (pooled?.requests ?? 0) / rate || 0),
    enough: (pooled?.requests ?? 0) >= needed,
    errors: known(errorRatio),
    tiers,
    unread: {
      time: requests !== 0 && responseTime === 'unknown',
      errors: requests !== 0 && errorRatio === 'unknown',
      cpu: observation.tiers.some(({ cpuUsage }) => cpuUsage === 'unknown'),
    },
    measuresTime: responseTime !== 'unused',
    watchesUsers,
    ratesOnly,
    applied: observation.applied,
  };
  return { reading, sightings: { pods: sighted, pooled } };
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
