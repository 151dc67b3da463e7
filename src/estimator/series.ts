/** One tier's times over the points, and what the model makes of them. */
import type { Seconds } from '../api/duration.js';
import { breakdown } from '../solver/breakdown.js';
import { serviceTime } from '../solver/chain.js';
import { hasCalls } from '../solver/graph/calls.js';
import { WAIT_SPREAD } from '../solver/graph/scatter.js';
import { Station } from '../solver/graph/station.js';
import type { TierFigures } from '../solver/model.js';
import { calleeTimes } from './own-time.js';
import { difference, noiseOf, type Point } from './points.js';

/** A tier as it is believed to be. */
export type Figures = Omit<TierFigures, 'arrivalRate'> & { readonly name?: string | undefined };

export interface Limit {
  /** The calls that a pod serves at once; Infinity if no limit has shown. */
  readonly workers: number;
  /** Whether the queue for them shows only in the caller's time, as when a tier's timer starts with the worker. */
  readonly hidden: boolean;
}

export const NO_LIMIT: Limit = { workers: Infinity, hidden: false };

export interface Sample {
  readonly point: Point;
  readonly load: number;
  readonly time: Seconds;
  /** In its callees by their own timers, and in the queues that those leave out. */
  readonly inCallees: Seconds;
  readonly inQueues: Seconds;
  /** The share by which the time may be off. */
  readonly noise: number;
  /** The queue for the CPU, if workers set no limit. */
  readonly forCpu: Seconds;
}

export interface Series {
  readonly tier: Figures;
  readonly samples: readonly Sample[];
  /** By tier: the time that a call gains for each second that a call to that tier does. */
  readonly exposure: readonly number[];
  /** Beyond this a tier is swamped, and its time depends on time-outs rather than on the model. */
  readonly longest: Seconds;
  /** The most calls that a pod had in hand, by Little's law. */
  readonly inFlight: number;
}

/** A time of this many times the usual one is that of a swamped tier. */
export const SWAMPED = 4;
/** The share by which the queue for the CPU may be off, since it is steep in the demand. */
const CPU_QUEUE_ERROR = 0.15;
const USERS: Figures = { name: 'users', serviceDemand: 0 };

/** One for each tier. Last comes that of the users, who call the first tier, where they are timed apart from it. */
export function seriesOf(tiers: readonly Figures[], points: readonly Point[]): Series[] {
  const joins = joinFactors(tiers);
  const split = (times: readonly Seconds[]): Seconds[] => [
    ...calleeTimes({ tiers }, times).map((time, index) => time * joins[index]!),
    times[0]! * (hasCalls(tiers) ? 1 : (tiers[0]!.visits ?? 1)),
  ];
  const splits = points.map(({ times }) => split(times));
  const { times: last } = points.at(-1)!;
  const nudged = last.map((time, callee) => split(last.with(callee, time + 1e-9)));
  return [...tiers, USERS].map((tier, index) => {
    const quickest = Math.min(...points.map(({ times, userTime }) => (times[index] ?? userTime) || Infinity));
    const samples = points.flatMap((point, at): Sample | [] => {
      const [load, time = 0] = [point.loads[index] ?? 0, point.times[index] ?? point.userTime];
      const [inCallees, count] = [splits[at]![index]!, point.counts[index] ?? point.counts[0]!];
      if (!(count > 0 && time > 0) || (tier === USERS && Math.abs(difference(time, inCallees)) < 1e-6)) return [];
      const forCpu = queuesOf(tier, load, Infinity)(0);
      // Calls that queue share their luck, so the longer the queue, the fewer they count as.
      const noise = Math.hypot(noiseOf(count * (quickest / time) ** 2), CPU_QUEUE_ERROR * Math.min(forCpu / time, 1));
      return { point, load, time, inCallees, inQueues: 0, noise, forCpu };
    });
    const times = samples.map(({ time }) => time).sort((one, other) => one - other);
    const exposure = nudged.map((after) => (after[index]! - splits.at(-1)![index]!) / 1e-9);
    const longest = SWAMPED * (times[times.length >> 1] ?? 0);
    const inFlight = Math.max(0, ...samples.map(({ load, time }) => load * Math.min(time, longest)));
    return { tier, samples, exposure, longest, inFlight };
  });
}

/** By tier, the solver's time in its callees against the rough sum by which observed times are split. */
function joinFactors(tiers: readonly Figures[]): number[] {
  if (!hasCalls(tiers)) return tiers.map(() => 1);
  const parts = breakdown(
    { tiers: tiers.map((tier) => ({ ...tier, arrivalRate: 0 })) },
    tiers.map(() => Infinity),
  );
  const rough = calleeTimes(
    { tiers },
    parts.map(({ callTime }) => callTime),
  );
  return parts.map(({ calleeTime }, index) => calleeTime / rough[index]! || 1);
}

/** The series of one tier, with the queues that its callees' timers leave out if the tiers have these limits. */
export function withQueues(all: readonly Series[], index: number, limits: readonly Limit[]): Series {
  const series = all[index]!;
  const queuesAt = ({ loads, times }: Point): Seconds =>
    limits.reduce((sum, { workers, hidden }, callee) => {
      const calls = hidden ? series.exposure[callee]! : 0;
      if (!(calls > 0)) return sum;
      const onCpu = Math.min(serviceTime(all[callee]!.tier), times[callee]!);
      // Its timer has the queue for the CPU already.
      const tier = { serviceDemand: onCpu, cores: workers };
      return sum + calls * queuesOf(tier, loads[callee]!, workers)(times[callee]! - onCpu);
    }, 0);
  return { ...series, samples: series.samples.map((sample) => ({ ...sample, inQueues: queuesAt(sample.point) })) };
}

/** The time in the queues for the CPU and for a worker, by the time that a call spends on its wait and its callees. */
function queuesOf(
  { serviceDemand, cores, burstCores }: Figures,
  load: number,
  workers: number,
): (offCpu: Seconds) => Seconds {
  const station = new Station();
  station.describe({ arrivalRate: load, serviceDemand, cores, burstCores, concurrency: workers }, false);
  const { cpuTime, crowding, slotExponent, hasPool } = station;
  return (offCpu) => {
    if (hasPool) {
      const hold = cpuTime + Math.max(offCpu, crowding);
      // As in the solver, times that vary less than exponential ones shorten the queue, and most for a few workers.
      const squared = (cpuTime ** 2 + (WAIT_SPREAD * offCpu) ** 2) / (cpuTime + offCpu) ** 2 || 0;
      const weighted = (cpuTime + offCpu) * (1 - (2 * (1 - Math.sqrt((1 + squared) / 2))) / (slotExponent + 1));
      station.holdFor(hold, Math.max(weighted, cpuTime + crowding));
    }
    if (station.load >= 1) return hasPool ? Infinity : 0;
    station.queueAt(1);
    return station.cpuQueue + station.slotQueue;
  };
}

export interface Fit {
  readonly waitTime: Seconds;
  /** By how many times its noise the model is then above each time. */
  readonly misses: readonly number[];
}

/**
 * Gives the wait with which the model comes nearest to the times, for a factor on the model's queues. A wild time
 * pulls no harder than one that is twice its noise out.
 */
export function fitterFor({ tier, samples, longest }: Series, { workers, hidden }: Limit): (burstiness: number) => Fit {
  const cpuTime = serviceTime(tier);
  const queues = hidden || workers === Infinity ? [] : samples.map(({ load }) => queuesOf(tier, load, workers));
  const miss = (at: number, wait: Seconds, burstiness: number): number => {
    const { load, time, inCallees, inQueues, noise, forCpu } = samples[at]!;
    const offCpu = wait + inCallees + burstiness * inQueues;
    const modelled = cpuTime + offCpu + burstiness * (queues[at]?.(offCpu) ?? forCpu);
    // A timer that starts with the worker cannot show more calls in flight than there are workers.
    return difference(Math.min(modelled, longest, hidden ? workers / load : Infinity), Math.min(time, longest)) / noise;
  };
  const most = Math.max(0, ...samples.map(({ time, inCallees }) => Math.min(time, longest) - inCallees));
  return (burstiness) => {
    let [low, high] = [0, most];
    while (high - low > longest / 1000) {
      const middle = (low + high) / 2;
      let pull = 0;
      for (let at = 0; at < samples.length; at++)
        pull += Math.max(-2, Math.min(miss(at, middle, burstiness), 2)) / samples[at]!.noise;
      if (pull > 0) high = middle;
      else low = middle;
    }
    const waitTime = low > 0 ? (low + high) / 2 : 0;
    return { waitTime, misses: samples.map((_, at) => miss(at, waitTime, burstiness)) };
  };
}
