import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { Counters, Histogram, servedByChain } from './counters.js';
import { Flow, needsFlow } from './flow.js';
import { truthOf } from './problem.js';
import { cutOff, NEVER_TIMES_OUT, SimulatedTier } from './tier.js';

/** Clients give up after this long, or later if a request within the SLA could take so long. */
const TIMEOUT: Seconds = 10;

/** A simulated application: scale its tiers, advance its clock at a rate of requests, and read its meters. */
export class Application {
  readonly tiers: readonly SimulatedTier[];
  /** The Unix time at which it began. */
  readonly start: Seconds;
  /** Time spent outside the tiers. May be changed at any time. */
  fixedDelay: Seconds;
  /** When clients give up. */
  readonly timeout: Seconds;
  /** Undefined if it was made without them. */
  readonly counters: Counters | undefined;
  /** Undefined for a chain that only computes, whose tiers each keep their own backlog. */
  readonly #flow: Flow | undefined;
  readonly #startupTime: Seconds;
  readonly #arrivals = new Histogram();
  #now: Seconds = 0;

  /** It begins as the spec describes it, with the given replicas ready. A replay that reads no counters is quicker without. */
  constructor(spec: Spec, replicas: readonly number[], start: Seconds = 0, hasCounters: boolean = true) {
    this.start = start;
    this.tiers = spec.tiers.map((tier, index) => new SimulatedTier(truthOf(tier), replicas[index]!));
    this.#flow = this.tiers.some(({ truth }) => needsFlow(truth)) ? new Flow(this.tiers, hasCounters) : undefined;
    this.fixedDelay = spec.sla.fixedDelay;
    this.#startupTime = spec.scaling.podStartupTime;
    this.timeout = Math.max(TIMEOUT, NEVER_TIMES_OUT * spec.sla.responseTime);
    this.counters = hasCounters ? new Counters(this.tiers, this.timeout) : undefined;
  }

  /** Time since the start. */
  get now(): Seconds {
    return this.#now;
  }

  /** User requests a second, over the last minute. */
  get arrivalRate(): number {
    return this.#arrivals.rate;
  }

  /** The mean over the last minute's requests; NaN if there were none, as in Prometheus. */
  get responseTime(): Seconds {
    return this.#arrivals.meanTime;
  }

  /** Of all pods, ready or not. */
  get cost(): number {
    return this.tiers.reduce((sum, tier) => sum + tier.replicas * tier.truth.cost, 0);
  }

  scale(index: number, replicas: number, startupTime: Seconds = this.#startupTime): void {
    const tier = this.tiers[index]!;
    tier.scale(replicas, this.#now + startupTime);
    tier.admitReadyPods(this.#now);
  }

  /** Lets time pass at a steady rate of user requests, and returns their mean response time. */
  advance(duration: Seconds, rate: number): Seconds {
    const end = this.#now + duration;
    let mean = 0;
    while (this.#now < end) {
      let until = end;
      for (const tier of this.tiers) until = Math.min(until, tier.nextReadyAt);
      let time = this.fixedDelay;
      if (this.#flow) time += this.#flow.serve(until - this.#now, rate, this.timeout);
      else for (const tier of this.tiers) time += tier.serve(until - this.#now, rate, this.timeout);
      this.counters?.record(
        this.#flow?.served ?? servedByChain(this.tiers, time - this.fixedDelay),
        this.fixedDelay,
        until - this.#now,
      );
      for (const tier of this.tiers) tier.admitReadyPods(until);
      mean += (cutOff(time, this.timeout) * (until - this.#now)) / duration;
      this.#now = until;
    }
    this.#arrivals.add(rate, mean, duration);
    return mean;
  }
}
