// The graph problem with fractional replicas, by Lagrangian relaxation. A price on the end-to-end time passes down the
// calls, and each tier picks its count alone. As the model is convex, every such pass proves a lower bound, wherever
// it starts; repeating it from the counts that it picked raises the bound to the fractional optimum.
import type { Network, Node } from './network.js';

/** The counts that are still in question. Every tier at its highest must meet the limit. */
export interface Box {
  readonly lowest: readonly number[];
  readonly highest: readonly number[];
}

export interface GraphInstance extends Box {
  readonly network: Network;
  readonly costs: readonly number[];
  /** The longest time that meets the SLA. */
  readonly limit: number;
}

export interface Relaxed {
  /** No counts in the box that meet the limit cost less. */
  readonly bound: number;
  readonly counts: readonly number[];
  /** Counts are kept as replicas above the load, so that a pool follows its callees' time. */
  readonly spares: readonly number[];
  readonly price: number;
}

/** A share of the cost. The passes end once the bound is this near the fractional optimum. */
const CLOSE_ENOUGH = 2e-4;
/** A tier's pick ends when one more replica would save within this share of its cost. */
const PICK_TOLERANCE = 2e-4;
/** The spare that a tier aims at if nobody waits for it. */
const MARGIN = { replicas: 0.05, share: 1e-3 };
/** Covers rounding in the sums of a bound. */
const ROUNDING = 1e-12;
/** Of the count: nearer to the load than this, doubles cannot tell the two apart well. */
const LEAST_SPARE = 1e-11;

export function costOf(costs: readonly number[], counts: readonly number[]): number {
  let cost = 0;
  for (let index = 0; index < costs.length; index++) cost += costs[index]! * counts[index]!;
  return cost;
}

export class Relaxation {
  readonly #instance: GraphInstance;
  #box: Box;
  readonly #counts: number[];
  readonly #trial: number[];
  /** By tier: the spare that the last pass picked, and the power of the price with which that grows. */
  readonly #picks: number[];
  readonly #responses: number[];
  /** By tier: the last change that a pick asked of the spare, as a logarithm, and the share of it that is made. */
  readonly #changes: number[];
  readonly #gains: number[];
  /** By tier: the weight of its barrier, if it has one. */
  readonly #barriers: number[];
  /** Sums over the tiers in the last pass. */
  #bound = 0;
  #fractionalBound = 0;
  #queueChange = 0;
  #flexibleCost = 0;

  constructor(instance: GraphInstance) {
    this.#instance = this.#box = instance;
    const byTier = (): number[] => instance.costs.map(() => NaN);
    this.#counts = byTier();
    this.#trial = byTier();
    this.#picks = byTier();
    this.#responses = byTier();
    this.#changes = byTier();
    this.#gains = byTier();
    this.#barriers = byTier();
  }

  /** Makes at most so many passes, and stops early at a bound of `enough`. */
  run(box: Box, passes: number, enough: number = Infinity, from: Relaxed = this.#guess()): Relaxed {
    const { network, costs, limit } = this.#instance;
    this.#box = box;
    let { price } = from;
    let time = this.#stabilise(from.spares);
    let spares = this.#trial.slice();
    let bound = costOf(costs, box.lowest);
    let [step, stride, lastRise] = [1, 1.5, 0];
    this.#changes.fill(0);
    this.#gains.fill(1);

    for (let pass = 1; time < Infinity; pass++) {
      const cost = costOf(costs, this.#counts);
      const excess = price * (time - limit);
      this.#bound = this.#fractionalBound = excess - ROUNDING * (cost + price * limit);
      this.#queueChange = this.#flexibleCost = 0;
      network.price(price, this.#pick);
      if (this.#bound > bound) bound = this.#bound;
      const isSettled = cost + Math.max(0, 2 * excess) - this.#fractionalBound <= CLOSE_ENOUGH * cost;
      if (bound >= enough || pass >= passes || isSettled) break;

      // The picks may remove the excess by themselves, or add to it, but the price never moves against it.
      const left = excess * Math.max(0, Math.min(2, 1 + this.#queueChange / excess || 0));
      // Queues shrink about as the root of the price. A change of direction shortens the stride, so it cannot cycle.
      const shortfall = left === 0 ? 0 : left / (2 * this.#flexibleCost);
      const wanted = shortfall < 1 ? -2 * Math.log(1 - shortfall) : Infinity;
      stride = wanted * lastRise < 0 ? Math.abs(lastRise) / 2 : Math.min(2 * stride, 6);
      const rise = (lastRise = Math.max(-stride, Math.min(stride, wanted)));
      price *= Math.exp(rise);

      this.#dampen(spares);
      const before = this.#merit(price, time);
      for (let tries = 0; ; tries++) {
        for (let index = 0; index < spares.length; index++) {
          const change = this.#gains[index]! * this.#changes[index]! + rise * this.#responses[index]!;
          this.#trial[index] = spares[index]! * Math.exp(step * change);
        }
        time = network.time(this.#choose);
        if (step === 0 || this.#merit(price, time) <= before + CLOSE_ENOUGH * cost) break;
        step = tries < 8 ? step / 2 : 0;
      }
      step = Math.min(1, Math.max(2 * step, 1 / 16));
      spares = this.#trial.slice();
    }
    return { bound, counts: this.#counts.slice(), spares, price };
  }

  /** What the steps are to lower, at the counts last evaluated. */
  #merit(price: number, time: number): number {
    const { network, costs } = this.#instance;
    let merit = costOf(costs, this.#counts) + price * time;
    for (let index = 0; time < Infinity && index < costs.length; index++) {
      const barrier = this.#barriers[index]!;
      if (barrier > 0) merit -= barrier * Math.log(this.#counts[index]! - network.nodes[index]!.load);
    }
    return merit;
  }

  /** Branches of a join take the lead from each other in turn, so a tier that changes direction takes shorter steps. */
  #dampen(spares: readonly number[]): void {
    for (let index = 0; index < spares.length; index++) {
      const change = Math.max(-3, Math.log(this.#picks[index]! / spares[index]!));
      const before = this.#changes[index]!;
      const factor = change * before < 0 ? Math.max(0.3, before / (before - change)) : 1.3;
      this.#gains[index] = Math.min(1, this.#gains[index]! * factor);
      this.#changes[index] = change;
    }
  }

  /** Every tier two thirds busy, at the price that would make that right if all tiers were alike. */
  #guess(): Relaxed {
    const { network, costs, limit, lowest } = this.#instance;
    const least = network.time(() => Infinity);
    const spares = network.nodes.map((node) => 0.5 + node.load / 2);
    return { bound: 0, counts: lowest, spares, price: costOf(costs, spares) / Math.max(limit - least, 1e-12 * limit) };
  }

  /** A pool at its highest count may not keep up with slow callees, so this adds spares until every tier does. */
  #stabilise(spares: readonly number[]): number {
    let time = Infinity;
    for (let factor = 1, growth = 1.3; time === Infinity && factor < Infinity; factor *= growth, growth **= 1.5) {
      for (let index = 0; index < spares.length; index++) this.#trial[index] = spares[index]! * factor;
      time = this.#instance.network.time(this.#choose);
    }
    return time;
  }

  readonly #choose = (node: Node, index: number): number => {
    const count = node.load + Math.max(this.#trial[index]!, LEAST_SPARE * node.load);
    return (this.#counts[index] = Math.min(this.#box.highest[index]!, Math.max(this.#box.lowest[index]!, count)));
  };

  /** Picks the count with the least cost of replicas and priced queues, and adds that least cost to the bound. */
  readonly #pick = (node: Node, index: number): void => {
    const { network, costs } = this.#instance;
    const cost = costs[index]!;
    const lowest = this.#box.lowest[index]!;
    const highest = this.#box.highest[index]!;
    const queueBefore = node.pricedQueue;
    const followsCallees = node.hasPool && network.shape.stages[index]!.length > 0;
    const least = Math.min(node.count, Math.max(lowest, node.load * (1 + LEAST_SPARE)));
    this.#responses[index] = this.#barriers[index] = 0;

    if (queueBefore === 0 && node.slotQueuePrice === 0 && node.cpuQueuePrice === 0) {
      // Nobody waits for this tier, so it only has to keep up. Any price on "load ≤ count" gives a bound, and that of a
      // logarithmic barrier warns a pool's callees before they fill it.
      const margin = Math.max(MARGIN.replicas, MARGIN.share * lowest);
      const spare = Math.max(Math.min(margin, highest - node.load), lowest - node.load);
      const barrier = (this.#barriers[index] = followsCallees ? cost * margin : 0);
      const loadPrice = followsCallees ? cost * (margin / spare) : 0;
      const count = loadPrice > cost ? highest : lowest;
      const value = cost * count - loadPrice * (count - node.load);
      this.#bound += value;
      this.#fractionalBound += value + barrier;
      this.#picks[index] = margin;
      network.chargeHold(node, loadPrice * node.loadPerHold);
      return;
    }

    const count = balance(node, cost, least, highest);
    const queue = node.pricedQueue;
    const slope = cost - node.saving;
    // The tangent at an inexact pick is still below the cost at every count.
    const value = cost * count + queue + slope * ((slope > 0 ? lowest : highest) - count);
    // At a bound, this is about the spare that it would have without one, so that a small change of load leaves it there.
    const beyond = count > least && count < highest ? 1 : Math.sqrt(Math.min(4, Math.max(1 - slope / cost, 1 / 16)));
    this.#picks[index] = (count - node.load) * beyond;
    this.#queueChange += queue - queueBefore;
    this.#fractionalBound += value - queueBefore;
    if (count > least && count < highest) {
      this.#responses[index] = 1 / node.elasticity;
      this.#flexibleCost += (cost * (count - node.load)) / node.elasticity;
    }
    if (followsCallees) network.chargeHold(node);
    // With a load that no other tier can change, only whole counts need be considered.
    const whole = followsCallees ? value : leastWhole(node, cost, count, lowest, highest, value);
    this.#bound += whole - queueBefore;
  };
}

/** Leaves the queues at the count where one more replica saves just under its cost, or else at a bound. */
function balance(node: Node, cost: number, least: number, most: number): number {
  let count = node.count;
  let [tooFew, tooMany] = [-Infinity, Infinity];
  let [lastSpare, lastError] = [NaN, NaN];
  for (let tries = 0; tries < 40; tries++) {
    const error = Math.log(node.saving / cost) + PICK_TOLERANCE / 2;
    if (Math.abs(error) <= PICK_TOLERANCE / 2 || count === (error > 0 ? most : least)) break;
    const spare = Math.log(count - node.load);
    if (error > 0) tooFew = spare;
    else tooMany = spare;
    const secant = (lastError - error) / (spare - lastSpare);
    let next = spare + Math.max(-8, Math.min(8, error / (secant > 0.1 && secant < 1e6 ? secant : node.elasticity)));
    if (!(next > tooFew && next < tooMany)) next = (tooFew + tooMany) / 2;
    lastSpare = spare;
    lastError = error;
    count = Math.min(most, Math.max(least, node.load + Math.exp(next)));
    node.queueAt(count);
  }
  return count;
}

/** The least cost at a whole count. It is beside `count` if the slopes there say so, and else at least `fallback`. */
function leastWhole(node: Node, cost: number, count: number, lowest: number, most: number, fallback: number): number {
  const below = Math.floor(count);
  if (below === count || !(below > node.load)) return fallback;
  node.queueAt(below);
  if (below > lowest && node.saving < cost) return fallback;
  const atBelow = cost * below + node.pricedQueue;
  node.queueAt(below + 1);
  if (below + 1 < most && node.saving > cost) return fallback;
  return Math.min(atBelow, cost * (below + 1) + node.pricedQueue);
}
