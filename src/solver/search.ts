import { costDivisor } from './divisor.js';
import { delayAt, fits, type Instance, type Queue, totalCost } from './instance.js';

/** Costs that differ by less than this, relatively, are equal: a sum of doubles cannot tell them apart. */
const COST_TOLERANCE = 1e-14;

/**
 * What the algorithms share as they work on one instance: the tiers whose counts are still open, the best allocation
 * so far, the best lower bound, and the work that they may still do.
 */
export class Search {
  /** The open tiers, costliest first. Counts that are offered follow this order. */
  queues: readonly Queue[] = [];
  /** What the settled tiers leave to the open ones. */
  slack: number;
  /** The best allocation so far, for all tiers in the problem's order. It always fits. */
  replicas: number[];
  cost: number;
  /** Counted in steps, not time, so that the same input gives the same output. A step takes some 10 ns. */
  stepsLeft = 0;

  readonly #instance: Instance;
  readonly #settled: number[];
  #settledCost = 0;
  #bound = 0;
  #divisor: number | undefined;

  /** The instance must fit with every tier at its highest. */
  constructor(instance: Instance) {
    const { queues, slack } = instance;
    this.#instance = instance;
    // The algorithms add delays in orders of their own. A few bits less keep what they find within the real slack.
    this.slack = slack * (1 - (1 + Math.sqrt(queues.length)) * Number.EPSILON);
    this.replicas = queues.map((queue) => (queue.congestion > 0 ? queue.highest : queue.lowest));
    this.cost = totalCost(queues, this.replicas);
    this.#settled = this.replicas.slice();
    this.narrow(costliestFirst(queues));
  }

  /** Replaces the open tiers with ones whose bounds still admit every improvement, and settles those with no choice. */
  narrow(queues: readonly Queue[]): void {
    const open: Queue[] = [];
    let settledDelay = 0;
    for (const queue of queues) {
      if (queue.lowest < queue.highest && queue.congestion > 0) {
        open.push(queue);
        continue;
      }
      this.#settled[queue.tier] = queue.lowest;
      this.#settledCost += queue.cost * queue.lowest;
      settledDelay += delayAt(queue, queue.lowest);
    }
    if (open.length !== this.queues.length) this.#divisor = undefined;
    this.queues = open;
    this.slack -= settledDelay;
  }

  /** The open tiers' cost is a multiple of this; zero if nothing of the kind is known. */
  get divisor(): number {
    return (this.#divisor ??= costDivisor(this.queues));
  }

  /** The least difference in cost that counts. */
  get tolerance(): number {
    return this.cost * COST_TOLERANCE;
  }

  /** What the best allocation leaves for the open tiers to cost. */
  get openCost(): number {
    return this.cost - this.#settledCost;
  }

  /** The open tiers of a better allocation cost less than this. */
  get budget(): number {
    const { divisor, tolerance } = this;
    const below = this.openCost - tolerance;
    if (divisor <= 2 * tolerance) return below;
    return (Math.ceil(below / divisor) - 1) * divisor + tolerance;
  }

  get lowerBound(): number {
    return this.#bound >= this.cost - this.tolerance ? this.cost : this.#bound;
  }

  get isOptimal(): boolean {
    return this.lowerBound === this.cost;
  }

  /** Keeps these counts of the open tiers if they fit and cost less than the best so far. */
  offer(counts: readonly number[]): boolean {
    const replicas = this.#settled.slice();
    for (let index = 0; index < counts.length; index++) replicas[this.queues[index]!.tier] = counts[index]!;
    const cost = totalCost(this.#instance.queues, replicas);
    if (cost >= this.cost || !fits(this.#instance, replicas)) return false;
    this.replicas = replicas;
    this.cost = cost;
    return true;
  }

  /** Records that the open tiers of any better allocation cost at least this much. */
  prove(openCost: number): void {
    const { divisor } = this;
    const noise = (openCost + this.#settledCost) * COST_TOLERANCE;
    const rounded = divisor > 2 * noise ? Math.ceil((openCost - noise) / divisor) * divisor : openCost;
    this.#bound = Math.max(this.#bound, this.#settledCost + rounded);
  }

  /** Records that no better allocation exists. */
  close(): void {
    this.#bound = this.cost;
  }

  /** False once the work limit is passed. */
  spend(steps: number): boolean {
    return (this.stepsLeft -= steps) >= 0;
  }
}

function costliestFirst(queues: readonly Queue[]): Queue[] {
  const sorted = queues.slice();
  if (sorted.length > 32) return sorted.sort((one, other) => other.cost - one.cost);
  // On a few tiers, starting the built-in sort takes as long as the rest of the solution.
  for (let next = 1; next < sorted.length; next++) {
    const queue = sorted[next]!;
    let index = next;
    for (; index > 0 && sorted[index - 1]!.cost < queue.cost; index--) sorted[index] = sorted[index - 1]!;
    sorted[index] = queue;
  }
  return sorted;
}
