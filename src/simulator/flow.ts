import type { Seconds } from '../api/duration.js';
import { paperForm } from '../solver/form.js';
import { Network, UNLIMITED } from '../solver/graph/network.js';
import type { TierTruth } from './problem.js';
import { abandonmentRate, type Served, type SimulatedTier } from './tier.js';

/** A backlog that changes is followed in steps of at most this length. */
const STEP: Seconds = 5;
/** A backlog is taken as settled when it is within this many seconds' worth of arrivals of its steady size. */
const SETTLED: Seconds = 0.05;
const PRECISION = 2 ** -16;
const MOST_PROBES = 64;

/** Whether a tier's time depends on more than its own cores, so that `SimulatedTier.serve` cannot tell it. */
export function needsFlow({ waitTime, concurrency, calls, cores, burstCores = cores }: TierTruth): boolean {
  return Boolean(waitTime) || concurrency !== undefined || Boolean(calls?.length) || burstCores !== cores;
}

/**
 * A whole application as one fluid, since pools tie its tiers together: a full caller holds back its callees' load.
 *
 * Requests finish at the rate at which the model, in its steady state, would have as many queued as there now are. At
 * a steady rate this settles on the model's time. Under overload the backlog grows, and must drain afterwards.
 */
export class Flow {
  /** The user requests of the last `serve`. Like each tier's `served`, it is kept only if the flow counts. */
  readonly served: Served = { finished: 0, timedOut: 0, time: 0 };
  readonly #counts: boolean;
  readonly #tiers: readonly SimulatedTier[];
  readonly #figures: (TierTruth & { arrivalRate: number })[];
  readonly #network: Network;
  readonly #hasPaperForm: boolean;
  /** Ready pods; Infinity for a tier that no user waits for, whose backlog delays nobody. */
  readonly #pods: number[];
  /** By tier: what queueing adds to a call that no user waits for, which the network leaves out. */
  readonly #unseenQueues: Seconds[];
  #backlog = 0;
  /** Requests a second that finished in the last step. */
  #finishing = 0;
  #lowestTime: Seconds = NaN;
  /** The time at `#rate`, at which the network was last evaluated. */
  #time: Seconds = NaN;
  #rate = NaN;

  constructor(tiers: readonly SimulatedTier[], counts: boolean) {
    this.#tiers = tiers;
    this.#counts = counts;
    this.#unseenQueues = tiers.map(() => 0);
    this.#figures = tiers.map(({ truth }) => ({ ...truth, serviceDemand: NaN, arrivalRate: 0 }));
    this.#network = new Network({ tiers: this.#figures });
    this.#hasPaperForm = paperForm({ tiers: this.#figures }) !== undefined;
    this.#pods = tiers.map(() => NaN);
  }

  /** Serves user requests at a steady rate, and returns the mean time that one would need in the tiers. */
  serve(duration: Seconds, rate: number, timeout: Seconds): Seconds {
    this.#noticeChanges();
    if (this.#counts) this.#clearCounts();
    const steadyTime = this.#timeAt(rate);
    const steadyBacklog = rate * (steadyTime - this.#lowestTime);
    if (Math.abs(steadyBacklog - this.#backlog) <= SETTLED * Math.max(rate, 1)) {
      this.#backlog = steadyBacklog;
      this.#useCpu(duration, rate);
      this.#count(1, rate, 0, steadyTime);
      return steadyTime;
    }
    if (this.#pods.includes(0)) {
      this.#backlog = 0;
      this.#useCpu(duration, rate);
      this.#count(1, 0, rate, Infinity);
      return Infinity;
    }
    const steps = Math.ceil(duration / STEP);
    let time = 0;
    for (let done = 0; done < steps; done++) time += this.#step(duration / steps, rate, timeout, 1 / steps) / steps;
    return time;
  }

  /** One implicit Euler step: the rate of finishing that leaves just the backlog which goes with that rate. */
  #step(duration: Seconds, rate: number, timeout: Seconds, share: number): Seconds {
    const offered = this.#backlog + rate * duration;
    const fits = (finishing: number): boolean =>
      finishing * (this.#timeAt(finishing) - this.#lowestTime + duration) <= offered;
    const finished = (this.#finishing = highestThat(fits, offered / duration, this.#finishing));
    const queueing = finished > 0 ? offered / finished - duration : 0;
    const left = offered - finished * duration;
    this.#backlog = left / (1 + duration * abandonmentRate(queueing, timeout));
    this.#timeAt(finished);
    this.#useCpu(duration, Math.max(rate, finished));
    this.#count(share, finished, (left - this.#backlog) / duration, this.#lowestTime + queueing);
    return this.#lowestTime + queueing;
  }

  #clearCounts(): void {
    this.served.finished = this.served.timedOut = this.served.time = 0;
    for (const { served } of this.#tiers) served.finished = served.time = 0;
  }

  /** Counts a step that is this share of a `serve`. The network must be at the rate of finishing, if any finish. */
  #count(share: number, finished: number, timedOut: number, time: Seconds): void {
    if (!this.#counts) return;
    this.served.finished += share * finished;
    this.served.timedOut += share * timedOut;
    this.served.time += share * time;
    const { nodes, tape, shape } = this.#network;
    for (const index of shape.order) {
      const { truth, readyReplicas, served } = this.#tiers[index]!;
      const { load, mean } = nodes[index]!;
      const keptUp = load > readyReplicas ? readyReplicas / load : 1;
      const unseen = (this.#unseenQueues[index] = this.#pods[index] === Infinity ? this.#unseenQueue(index) : 0);
      served.finished += share * finished * truth.visits * keptUp;
      served.time += share * (tape.values[mean]! + unseen);
    }
  }

  /** The tier's own queue at its ready pods, and those of the callees that it waits for. */
  #unseenQueue(index: number): Seconds {
    const node = this.#network.nodes[index]!;
    const { readyReplicas } = this.#tiers[index]!;
    if (readyReplicas <= node.load) return Infinity;
    node.queueAt(readyReplicas);
    let queue = node.cpuQueue + node.slotQueue;
    for (const stage of this.#network.shape.stages[index]!) {
      queue += Math.max(...stage.map(({ callee, times }) => times * this.#unseenQueues[callee]!));
    }
    return queue;
  }

  /** Each tier computes for all the calls that it is offered, or for as many as its cores and slots let through. */
  #useCpu(duration: Seconds, offeredRate: number): void {
    for (let index = 0; index < this.#tiers.length; index++) {
      const tier = this.#tiers[index]!;
      const { truth, readyReplicas } = tier;
      const { load } = this.#network.nodes[index]!;
      const rate = load > 0 ? Math.min(offeredRate, (this.#rate * readyReplicas) / load) : 0;
      tier.useCpu(rate * truth.visits * truth.serviceDemand, duration);
    }
  }

  #noticeChanges(): void {
    const { isGraph, awaitedVisits } = this.#network.shape;
    let isReleased = false;
    for (let index = 0; index < this.#tiers.length; index++) {
      const { truth, readyReplicas } = this.#tiers[index]!;
      const figures = this.#figures[index]!;
      const pods = isGraph && awaitedVisits[index] === 0 ? Infinity : readyReplicas;
      if (pods !== this.#pods[index]) this.#rate = NaN;
      this.#pods[index] = pods;
      if (figures.serviceDemand === truth.serviceDemand && figures.waitTime === truth.waitTime) continue;
      Object.assign(figures, truth);
      isReleased = true;
    }
    if (!isReleased) return;
    this.#lowestTime = this.#network.describe({ tiers: this.#figures }, this.#hasPaperForm).time(UNLIMITED);
    this.#rate = NaN;
  }

  #timeAt(rate: number): Seconds {
    if (rate === this.#rate) return this.#time;
    for (const figures of this.#figures) figures.arrivalRate = rate * figures.visits;
    this.#rate = rate;
    return (this.#time = this.#network.describe({ tiers: this.#figures }, this.#hasPaperForm).time(this.#pods));
  }
}

/** Bisects from 0 to `most`. It looks beside the guess first, since in an overload the answer hardly moves. */
function highestThat(fits: (value: number) => boolean, most: number, guess: number): number {
  let [low, high] = [0, most];
  const probe = (value: number): void => {
    if (!(value > low && value < high)) return;
    if (fits(value)) low = value;
    else high = value;
  };
  probe(guess);
  for (const reach of [PRECISION, 64 * PRECISION]) probe(guess + (low >= guess ? reach : -reach) * most);
  for (let probes = 0; probes < MOST_PROBES && (high - low > 1.01 * PRECISION * most || low === 0); probes++) {
    probe((low + high) / 2);
  }
  return low;
}
