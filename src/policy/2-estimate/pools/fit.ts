/** Fits a wait and a pool to how a time has moved with the load. */
import type { Seconds } from '../../../api/duration.js';
import { Station } from '../../../solver/graph/station.js';
import type { Tier } from '../../../solver/index.js';

/** One tier at one point. */
export interface Sample {
  /** Calls a second for each pod. */
  readonly load: number;
  /** Of one call, as observed: in all, and in its callees. */
  readonly time: Seconds;
  readonly inCallees: Seconds;
  readonly weight: number;
}

/** How much longer or shorter than the model's a real queue may be. */
const BURSTINESS = [0.5, 0.7, 1, 1.4];
const station = new Station();

/** The time on the CPU, and in the queues for it and for a slot, when a call spends `offCpu` on its wait and its callees. */
export function busyTime(
  tier: Tier,
  load: number,
  offCpu: Seconds,
  concurrency: number,
): { cpu: Seconds; queue: Seconds } {
  const { serviceDemand, cores, burstCores } = tier;
  station.describe({ arrivalRate: load, serviceDemand, cores, burstCores, concurrency }, false);
  const hold = Math.max(station.cpuTime + offCpu, station.cpuTime + station.crowding);
  // Real times vary less than exponential ones, which shortens a small pool's queue most.
  if (station.hasPool) station.holdFor(hold, hold * (1 - 0.4 / (station.slotExponent + 1)));
  if (station.cpuLoad >= 1) return { cpu: station.cpuTime, queue: station.hasPool ? Infinity : 0 };
  if (station.load >= 1) return { cpu: station.cpuTime, queue: Infinity };
  station.queueAt(1);
  return { cpu: station.cpuTime, queue: station.cpuQueue + station.slotQueue };
}

/** The wait with which the model gives the samples' own times, on average. */
export function waitFor(tier: Tier, samples: readonly Sample[], concurrency: number, burstiness: number = 1): Seconds {
  const excess = (wait: Seconds): Seconds =>
    samples.reduce((sum, sample) => sum + sample.weight * missBy(tier, sample, wait, concurrency, burstiness), 0);
  let [low, high] = [0, Math.max(...samples.map(({ time, inCallees }) => time - inCallees), 0)];
  for (let round = 0; round < 10; round++) {
    const middle = (low + high) / 2;
    if (excess(middle) > 0) high = middle;
    else low = middle;
  }
  return low;
}

function missBy(
  tier: Tier,
  { load, time, inCallees }: Sample,
  wait: Seconds,
  concurrency: number,
  burstiness: number,
): Seconds {
  const { cpu, queue } = busyTime(tier, load, wait + inCallees, concurrency);
  return wait + inCallees + cpu + burstiness * queue - time;
}

/** The mean square by which the best wait misses, if the queue for this many slots is part of the tier's own time. */
export function misfitOfOwnPool(tier: Tier, samples: readonly Sample[], concurrency: number): number {
  const misfits = BURSTINESS.map((burstiness) => {
    const wait = waitFor(tier, samples, concurrency, burstiness);
    return meanSquare(samples, (sample) => missBy(tier, sample, wait, concurrency, burstiness));
  });
  return Math.min(...misfits);
}

/** The queue in front of a tier whose own metrics leave it out, so that its observed time is that in a slot. */
export function hiddenQueue(tier: Tier, { load, time }: Sample, concurrency: number): Seconds {
  return busyTime({ ...tier, serviceDemand: 0 }, load, time, concurrency).queue;
}

/** Likewise, if the queue shows in `shown`, the time that the tier's caller cannot account for in `calls` of them. */
export function misfitOfHiddenPool(
  tier: Tier,
  samples: readonly Sample[],
  shown: readonly Seconds[],
  calls: number,
  concurrency: number,
): number {
  const queues = samples.map((sample) => calls * hiddenQueue(tier, sample, concurrency));
  const total = samples.reduce((sum, { weight }) => sum + weight, 0);
  const misfits = BURSTINESS.map((burstiness) => {
    const rest = shown.map((time, index) => time - burstiness * queues[index]!);
    const wait = Math.max(0, samples.reduce((sum, { weight }, index) => sum + weight * rest[index]!, 0) / total);
    return meanSquare(samples, (_, index) => rest[index]! - wait);
  });
  return Math.min(...misfits);
}

function meanSquare(samples: readonly Sample[], error: (sample: Sample, index: number) => number): number {
  let [sum, total] = [0, 0];
  for (const [index, sample] of samples.entries()) {
    sum += sample.weight * error(sample, index) ** 2;
    total += sample.weight;
  }
  return sum / total;
}
