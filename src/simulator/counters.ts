import type { Seconds } from '../api/duration.js';
import { Meter } from './meter.js';
import { cutOff, type Served, type SimulatedTier } from './tier.js';

/** A latency histogram's count and sum, through a one-minute window. */
export class Histogram {
  readonly #calls = new Meter();
  readonly #timeSpent = new Meter();

  add(rate: number, time: Seconds, duration: Seconds): void {
    this.#calls.add(rate, duration);
    this.#timeSpent.add(rate * time, duration);
  }

  /** Calls a second. */
  get rate(): number {
    return this.#calls.mean;
  }

  /** NaN if there were no calls, as in Prometheus. */
  get meanTime(): Seconds {
    return this.#timeSpent.mean / this.#calls.mean;
  }
}

/** What an application's own instruments record. They count calls that finish, so in an overload they fall behind. */
export class Counters {
  /** User requests, end to end. */
  readonly requests: Histogram = new Histogram();
  /** Each tier's calls, with their callees' time. The first tier's hold the time of all the tiers. */
  readonly calls: readonly Histogram[];
  readonly #timedOut = new Meter();
  readonly #tiers: readonly SimulatedTier[];
  readonly #timeout: Seconds;

  constructor(tiers: readonly SimulatedTier[], timeout: Seconds) {
    this.calls = tiers.map(() => new Histogram());
    this.#tiers = tiers;
    this.#timeout = timeout;
  }

  /** The share of the last minute's requests that ended in a time-out; NaN if none ended. */
  get errorRatio(): number {
    const timedOut = this.#timedOut.mean;
    return timedOut / (timedOut + this.requests.rate);
  }

  /** Records what became of the user requests, and what each tier has just served. */
  record({ finished, timedOut, time }: Served, fixedDelay: Seconds, duration: Seconds): void {
    const timeout = this.#timeout;
    this.requests.add(finished, cutOff(time + fixedDelay, timeout), duration);
    this.#timedOut.add(timedOut, duration);
    const { visits } = this.#tiers[0]!.truth;
    this.calls[0]!.add(finished * visits, cutOff(time, timeout) / visits, duration);
    for (let index = 1; index < this.#tiers.length; index++) {
      const { served } = this.#tiers[index]!;
      this.calls[index]!.add(served.finished, cutOff(served.time, timeout), duration);
    }
  }
}

/** User requests get through a chain at the pace of the tier in which calls take longest. `time` is that of all tiers. */
export function servedByChain(tiers: readonly SimulatedTier[], time: Seconds): Served {
  let slowest = tiers[0]!;
  for (const tier of tiers) if (tier.served.time > slowest.served.time) slowest = tier;
  const { served, truth } = slowest;
  return { finished: served.finished / truth.visits, timedOut: served.timedOut / truth.visits, time };
}
