import type { Seconds } from '../api/duration.js';
import { Meter } from './meter.js';
import type { TierTruth } from './problem.js';

/** A queue that settles within this time is taken as settled. A slower one is followed in steps of this length. */
const SHORT_STEP: Seconds = 1;
/** Fewer than one call in 20,000 takes this many times the mean. */
export const NEVER_TIMES_OUT = 10;

/** What became of calls, or of user requests, in one stretch of time. */
export interface Served {
  /** Those answered, each second. */
  finished: number;
  /** Those whose client gave up, each second. */
  timedOut: number;
  /** The mean time that one would need, if no client gave up. */
  time: Seconds;
}

/**
 * One workload as a fluid: pods that take time to start, and the calls inside them.
 *
 * With x calls inside N processor-sharing replicas, the replicas are busy x / (N + x) of the time, and x changes by
 * arrivals less completions (the pointwise stationary fluid approximation). At a steady rate this settles on the
 * solver's formula. Under overload x grows as a backlog, which must drain before the tier is quick again.
 */
export class SimulatedTier {
  /** May be changed at any time, as a release would change it. */
  readonly truth: TierTruth;
  /** Cores in use, over all pods. */
  readonly cpuUsage: Meter = new Meter();
  /** Its calls in the last stretch of time. */
  readonly served: Served = { finished: 0, timedOut: 0, time: 0 };
  #podCpuTime: Seconds = 0;
  #replicas: number;
  #ready: number;
  /** Oldest first. */
  readonly #starting: { readyAt: Seconds; count: number }[] = [];
  #calls = 0;

  constructor(truth: TierTruth, replicas: number) {
    this.truth = truth;
    this.#replicas = replicas;
    this.#ready = replicas;
  }

  /** Pods asked for, which all cost. */
  get replicas(): number {
    return this.#replicas;
  }

  /** Pods that serve. */
  get readyReplicas(): number {
    return this.#ready;
  }

  /** The CPU time of a pod that has been ready from the start. */
  get podCpuTime(): Seconds {
    return this.#podCpuTime;
  }

  get nextReadyAt(): Seconds {
    return this.#starting[0]?.readyAt ?? Infinity;
  }

  /** New pods serve from `readyAt`. Pods that are still starting are the first to be removed. */
  scale(replicas: number, readyAt: Seconds): void {
    if (replicas > this.#replicas) this.#starting.push({ readyAt, count: replicas - this.#replicas });
    for (let surplus = this.#replicas - replicas; surplus > 0 && this.#starting.length > 0;) {
      const newest = this.#starting.at(-1)!;
      const removed = Math.min(surplus, newest.count);
      newest.count -= removed;
      surplus -= removed;
      if (newest.count === 0) this.#starting.pop();
    }
    this.#replicas = replicas;
    this.#ready = Math.min(this.#ready, replicas);
  }

  admitReadyPods(now: Seconds): void {
    while (this.nextReadyAt <= now) this.#ready += this.#starting.shift()!.count;
  }

  /** Records that the ready pods used this many cores between them. */
  useCpu(cores: number, duration: Seconds): void {
    this.cpuUsage.add(cores, duration);
    if (this.#ready > 0) this.#podCpuTime += (cores * duration) / this.#ready;
  }

  /** Serves user requests at a steady rate, and returns the mean time that one would need here over all its visits. */
  serve(duration: Seconds, requestRate: number, timeout: Seconds): Seconds {
    const { serviceDemand, visits, cores } = this.truth;
    const pods = this.#ready;
    if (pods === 0) {
      this.#calls = 0;
      this.useCpu(0, duration);
      this.#note(0, requestRate * visits, Infinity);
      return Infinity;
    }
    const perCall = serviceDemand / cores;
    const capacity = pods / perCall;
    const arrivals = requestRate * visits;
    const leastIdle = Math.min(1 - arrivals / capacity, pods / (pods + this.#calls));

    let calls = 0;
    let busy = 0;
    let finished = arrivals;
    let timedOut = 0;
    if (leastIdle > 0 && perCall / leastIdle ** 2 < SHORT_STEP) {
      busy = arrivals / capacity;
      calls = this.#calls = (pods * busy) / (1 - busy);
    } else {
      const steps = Math.ceil(duration / SHORT_STEP);
      const step = duration / steps;
      for (let done = 0; done < steps; done++) {
        const staying = this.#calls / (1 + step * abandonmentRate(this.#calls / capacity, timeout));
        timedOut += (this.#calls - staying) / duration;
        this.#calls = callsLeft(staying + arrivals * step, capacity * step, pods);
        calls += this.#calls / steps;
        busy += this.#calls / (pods + this.#calls) / steps;
      }
      finished = busy * capacity;
    }
    this.useCpu(busy * pods * cores, duration);
    this.#note(finished, timedOut, serviceDemand / Math.min(cores, 1) + (perCall * calls) / pods);
    return visits * this.served.time;
  }

  #note(finished: number, timedOut: number, time: Seconds): void {
    this.served.finished = finished;
    this.served.timedOut = timedOut;
    this.served.time = time;
  }
}

/**
 * The share of the calls inside that time out each second, when a call would take `time` on average. Sharing a
 * processor spreads times as widely as demands, which are exponential, so some time out long before the mean does.
 */
export function abandonmentRate(time: Seconds, timeout: Seconds): number {
  return time * NEVER_TIMES_OUT < timeout ? 0 : 1 / (time * Math.expm1(timeout / time));
}

/** The mean of exponential times that are cut off at the time-out. */
export function cutOff(time: Seconds, timeout: Seconds): Seconds {
  if (time === Infinity) return timeout;
  return time * NEVER_TIMES_OUT < timeout ? time : -time * Math.expm1(-timeout / time);
}

/** One implicit Euler step, stable at any length: the x for which x = offered − capacity · x / (pods + x). */
function callsLeft(offered: number, capacity: number, pods: number): number {
  const half = (pods + capacity - offered) / 2;
  const root = Math.sqrt(half * half + offered * pods);
  return half > 0 ? (offered * pods) / (root + half) : root - half;
}
