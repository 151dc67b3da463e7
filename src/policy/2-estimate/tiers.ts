/** Feeds a reading to the estimator. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { afterGap, learn, newFilter, type DemandFilter } from '../../estimator/demand.js';
import { learnWaits, type WaitMemory } from '../../estimator/waits.js';
import type { Tier } from '../../solver/index.js';
import type { Judgement } from '../1-judge/judge.js';

/** Undefined if the tier's CPU usage is not measured. */
export function filterAfter(
  spec: Spec,
  judgement: Judgement,
  index: number,
  before: DemandFilter | undefined,
  now: Seconds,
): DemandFilter | undefined {
  if (!judgement.reading.tiers[index]!.measuresCpu) return undefined;
  const filter = before ?? newFilter();
  const { serviceDemand: declared, visits } = spec.tiers[index]!;
  const { kind, signs, saturated, reading } = judgement;
  // An application that is slow from the start must still be sized, so its first estimate cannot wait for health.
  const isFirst =
    filter.demand === undefined &&
    !judgement.doubt &&
    signs.every(({ reason }) => reason === 'SLAMissed' || reason === 'Saturated') &&
    (declared === undefined || !saturated[index]);
  if (kind === 'Cold' && !isFirst) return filter;
  if (kind !== 'Healthy' && !isFirst) return afterGap(filter);

  const { calls, cpu, startupCpu, time, cores, pods } = reading.tiers[index]!;
  if (calls === undefined || cpu === undefined || !pods) return filter;
  const seen = {
    usedCores: cpu / pods.mean,
    startupCores: startupCpu / pods.mean,
    callRate: calls / pods.mean,
    cores,
    pods: pods.mean,
    settled: pods.settled && pods.starting === 0,
    saturated: judgement.memory.fullSince[index] !== undefined,
    longest: (time ?? (reading.time ?? Infinity) / visits) * Math.max(1, cores),
    window: reading.window,
  };
  return learn(filter, seen, declared, now);
}

/** For a healthy reading of pods that have settled. `tiers` have the figures believed so far. */
export function waitsAfter(
  spec: Spec,
  { reading }: Judgement,
  tiers: readonly Tier[],
  memory: WaitMemory,
  now: Seconds,
): WaitMemory {
  // A tier with no calls just now has no time either, and takes none of the others'.
  if (!reading.tiers.every(({ time, calls }) => time !== undefined || calls === 0)) return memory;
  const { window } = reading;
  const point = {
    loads: reading.tiers.map(({ calls, pods }) => calls! / pods!.mean),
    times: reading.tiers.map(({ time = 0 }) => time),
    counts: reading.tiers.map(({ calls }) => calls! * window),
    userTime: spec.sla.percentile === undefined ? reading.time : undefined,
    seenAt: now,
  };
  const typed = spec.tiers.map(({ concurrency }) => concurrency);
  const release = reading.tiers.map(({ workload }) => workload.release).join();
  return learnWaits(memory, point, { tiers, typed, release, window });
}
