import { burstOf, fewestForCpu, serviceTime, type TierFigures } from '../chain.js';

/**
 * Erlang's formula as a power, after Sakasegawa: with this many servers, a call has to queue with chance ρ^exponent.
 * It is exact for one server, and for more it is fitted to the utilisations at which they are run.
 */
function exponentFor(servers: number): number {
  return 1 + 1.3 * (Math.sqrt(Math.max(servers, 1)) - 1);
}

/** The mean square of a call's time in its slot, over twice the squared mean, is about this in ordinary services. */
const USUAL_VARIABILITY = 0.7;

/**
 * The queues of one tier: for its cores, and for its slots. They depend on the replicas and, with a pool, on how long
 * a call keeps its slot. Each is convex in those together, falls with the first, and rises with the second.
 */
export class Station {
  /** One call's time on the CPU when it has that to itself. */
  cpuTime = NaN;
  waitTime = NaN;
  /** Infinity if there is no pool. */
  slots = NaN;
  /** Replicas' worth of work for the cores that a replica may use. */
  cpuLoad = NaN;
  /** The fewest replicas whose requested cores cover the work. */
  fewestForCpu = NaN;
  /** How much longer a call's CPU time is when every slot is on the CPU. */
  crowding = NaN;
  slotExponent = NaN;

  /** How long a call keeps its slot when the pool is full: the mean, and the mean as weighted for its variability. */
  hold = NaN;
  weightedHold = NaN;
  /** Replicas' worth of work, for cores or for slots. The tier keeps up only with strictly more replicas. */
  load = NaN;

  /** These three are for the count last given to `queueAt`. */
  cpuQueue = NaN;
  slotQueue = NaN;
  /** What the deviation of the time in the slot queue has over its mean. */
  slotSpread = NaN;

  /** What a second of each of those costs. */
  cpuQueuePrice = NaN;
  slotQueuePrice = NaN;
  slotSpreadPrice = NaN;

  #rate = NaN;
  #timePerCore = NaN;
  #coreExponent = NaN;
  #spreadExponent = NaN;
  #count = NaN;
  #cpuQueueSlope = NaN;

  /** The paper's form takes several cores for one fast one (Seidmann's approximation). */
  describe(tier: TierFigures, hasPaperForm: boolean): void {
    const cores = burstOf(tier);
    this.#rate = tier.arrivalRate;
    this.#timePerCore = tier.serviceDemand / cores;
    this.#coreExponent = hasPaperForm ? 1 : exponentFor(cores);
    this.cpuTime = serviceTime(tier);
    this.waitTime = tier.waitTime ?? 0;
    this.load = this.cpuLoad = (tier.arrivalRate * tier.serviceDemand) / cores;
    this.fewestForCpu = fewestForCpu(tier);
    this.slots = tier.concurrency ?? Infinity;
    this.slotExponent = exponentFor(this.slots);
    this.#spreadExponent = 0.7 * this.slotExponent - 0.25;
    this.crowding = this.hasPool ? Math.max(0, this.slots * this.#timePerCore - this.cpuTime) : 0;
    this.hold = this.weightedHold = 0;
  }

  get hasPool(): boolean {
    return this.slots < Infinity;
  }

  /** Replicas' worth of work for each second that a call keeps its slot. */
  get loadPerHold(): number {
    return this.#rate / this.slots;
  }

  holdFor(hold: number, weightedHold: number): void {
    this.hold = hold;
    this.weightedHold = weightedHold;
    this.load = Math.max(this.cpuLoad, this.loadPerHold * hold);
  }

  /** The count must be above the load, and may be fractional or Infinity. */
  queueAt(count: number): void {
    this.#count = count;
    this.cpuQueue = this.slotQueue = this.slotSpread = this.#cpuQueueSlope = 0;
    const busy = this.cpuLoad / count;
    const exponent = this.#coreExponent;
    if (busy > 0 && this.slotExponent > exponent) {
      const idle = (count - this.cpuLoad) / count;
      const logBusy = exponent === 1 && !this.hasPool ? 0 : idle < 0.01 ? Math.log1p(-idle) : Math.log(busy);
      const unpooled = (this.#timePerCore * (exponent === 1 ? busy : Math.exp(exponent * logBusy))) / idle;
      // A pool keeps part of the queue for the CPU outside, where it counts as the queue for slots.
      const inside = this.hasPool ? -Math.expm1((this.slotExponent - exponent) * logBusy) : 1;
      const outsideSlope = this.hasPool ? (this.slotExponent - exponent) * (1 - inside) : 0;
      this.cpuQueue = unpooled * inside;
      this.#cpuQueueSlope = (unpooled * Math.max(0, inside * (exponent + busy / idle) - outsideSlope)) / count;
    }
    const full = this.load / count;
    if (!this.hasPool || !(full > 0) || this.hold === 0) return;
    const weighted = (this.loadPerHold * this.weightedHold) / count;
    const queued = Math.exp(this.slotExponent * Math.log(weighted));
    this.slotQueue = ((this.weightedHold / this.slots) * queued * count) / (count - this.load);
    const burst = (USUAL_VARIABILITY * this.slotExponent * this.hold) / this.slots;
    this.slotSpread = burst * Math.exp(this.#spreadExponent * Math.log(full));
  }

  /** The queues at their prices. */
  get pricedQueue(): number {
    return (
      this.cpuQueuePrice * this.cpuQueue + this.slotQueuePrice * this.slotQueue + this.slotSpreadPrice * this.slotSpread
    );
  }

  /** How fast `pricedQueue` falls with the count. */
  get saving(): number {
    const steepness = this.hasPool ? this.slotExponent + this.load / (this.#count - this.load) : 0;
    const spread = this.hasPool ? this.slotSpreadPrice * this.slotSpread * this.#spreadExponent : 0;
    const pool = (this.slotQueuePrice * this.slotQueue * steepness + spread) / this.#count;
    return this.cpuQueuePrice * this.#cpuQueueSlope + pool;
  }

  /** Roughly the power of the spare replicas with which `saving` falls. It only steers searches. */
  get elasticity(): number {
    const isPooled = this.slotQueue > this.cpuQueue;
    return 2 + ((isPooled ? this.slotExponent : this.#coreExponent) - 1) * (1 - this.load / this.#count);
  }

  /** How fast `pricedQueue` rises with `hold`. */
  get holdPrice(): number {
    if (this.hold === 0) return 0;
    const queue = (this.slotQueuePrice * this.slotQueue * this.load) / (this.#count - this.load);
    return (queue + this.slotSpreadPrice * this.slotSpread * (this.#spreadExponent + 1)) / this.hold;
  }

  /** How fast `pricedQueue` rises with `weightedHold`. */
  get weightedHoldPrice(): number {
    return this.hold === 0 ? 0 : (this.slotQueuePrice * this.slotQueue * (this.slotExponent + 1)) / this.weightedHold;
  }
}
