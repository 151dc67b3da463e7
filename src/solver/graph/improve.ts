// Whole counts near the fractional optimum: round, add what the SLA still needs, and trade replicas between tiers.
import type { Node } from './network.js';
import { costOf, type GraphInstance, type Relaxed } from './relaxation.js';

/** Of a tier's spare replicas, when its count is rounded down: with much less, its queue is another matter. */
const LEAST_KEPT = 0.6;

/** Keeps the cheapest counts that were seen to meet the limit. */
export class Improver {
  best: number[];
  cost: number;
  readonly #instance: GraphInstance;
  #counts: number[];
  #time = NaN;
  /** By tier: at most what one replica more takes off the time, and at least what one less adds to it. */
  readonly #gains: number[];
  readonly #losses: number[];

  constructor(instance: GraphInstance) {
    this.#instance = instance;
    this.best = instance.highest.slice();
    this.cost = costOf(instance.costs, this.best);
    this.#counts = this.best.slice();
    this.#gains = this.best.map(() => NaN);
    this.#losses = this.best.map(() => NaN);
  }

  /** Keeps whole counts if they are the best so far. */
  offer(counts: readonly number[]): void {
    const { network, costs, limit } = this.#instance;
    const cost = costOf(costs, counts);
    if (cost >= this.cost || !(network.time(counts) <= limit)) return;
    this.best = counts.slice();
    this.cost = cost;
  }

  /** Rounds to the nearest counts, or where single replicas cannot make those fit, to ever more generous ones. */
  round({ spares }: Relaxed, enough: number, workLimit: number): void {
    const { network, lowest, highest, limit } = this.#instance;
    for (let extra = 0; extra < 1e15; extra = Math.max(1e-5, 4 * extra)) {
      const nearest = (node: Node, index: number): number => {
        const wanted = node.load + spares[index]! * (1 + extra);
        const count = extra === 0 ? Math.floor(wanted + 0.6) : Math.ceil(wanted + extra);
        const least = Math.max(lowest[index]!, Math.floor(node.load + LEAST_KEPT * spares[index]!) + 1);
        return (this.#counts[index] = Math.min(highest[index]!, Math.max(least, count)));
      };
      this.#time = network.time(nearest);
      if (extra > 0 && this.#time > limit) continue;
      if (this.#time < Infinity) network.price(1, this.#weigh);
      if (this.#fill(-1, Infinity, spares.length + 2)) return this.#trim(-1, enough, workLimit);
    }
  }

  /** Tries one replica less or more in each tier, with the others making up for it, until nothing is gained. */
  trade(enough: number, workLimit: number): void {
    const { network, costs, lowest, highest } = this.#instance;
    const tiers = costs.map((_, index) => index).sort((one, other) => costs[other]! - costs[one]!);
    const moves = 2 * tiers.length;
    for (let move = 0, failures = 0; failures < moves && this.cost > enough && network.work < workLimit; move++) {
      const tier = tiers[move % tiers.length]!;
      const count = this.best[tier]! + (move % moves < tiers.length ? -1 : 1);
      const before = this.cost;
      if (count >= lowest[tier]! && count <= highest[tier]!) {
        this.#counts = this.best.with(tier, count);
        this.#measure();
        if (this.#fill(tier, before + costs[tiers[0]!]!, 6)) this.#trim(tier, enough, workLimit);
      }
      failures = this.cost < before ? 0 : failures + 1;
    }
  }

  /** Adds replicas to tiers other than `kept`, the best buy first. False if that does not meet the limit. */
  #fill(kept: number, mostCost: number, mostReplicas: number): boolean {
    const { costs, limit, highest } = this.#instance;
    for (let added = 0; this.#time > limit; added++) {
      if (added === mostReplicas || this.#time === Infinity) return false;
      const excess = this.#time - limit;
      let [choice, bestWorth] = [-1, 0];
      for (let index = 0; index < costs.length; index++) {
        const worth = Math.min(this.#gains[index]!, 1.05 * excess) / costs[index]!;
        if (worth > bestWorth && index !== kept && this.#counts[index]! < highest[index]!) {
          choice = index;
          bestWorth = worth;
        }
      }
      if (choice < 0 || costOf(costs, this.#counts) + excess / bestWorth > mostCost) return false;
      this.#counts[choice]!++;
      this.#measure();
    }
    return true;
  }

  /** Takes replicas from tiers other than `kept` while the limit is met, and keeps the result if it is the best. */
  #trim(kept: number, enough: number, workLimit: number): void {
    const { network, costs, limit } = this.#instance;
    const counts = this.#counts;
    while (network.work < workLimit && costOf(costs, counts) > enough) {
      let [choice, leastLoss] = [-1, Infinity];
      for (let index = 0; index < costs.length; index++) {
        const loss = this.#losses[index]!;
        if (index !== kept && this.#time + loss <= limit && loss / costs[index]! < leastLoss) {
          choice = index;
          leastLoss = loss / costs[index]!;
        }
      }
      if (choice < 0) break;
      // A cheap tier may have far more replicas than the others' rounding has left it in need of.
      const spare = counts[choice]! - Math.max(network.nodes[choice]!.load, this.#instance.lowest[choice]!);
      const step = Math.max(1, Math.floor(Math.min(spare, (limit - this.#time) / this.#losses[choice]!) / 5 || 0));
      counts[choice]! -= step;
      const time = network.time(counts);
      if (time <= limit) {
        this.#time = time;
        network.price(1, this.#weigh);
      } else {
        counts[choice]! += step;
        this.#losses[choice] = Infinity;
      }
    }
    this.offer(counts);
  }

  #measure(): void {
    const { network } = this.#instance;
    this.#time = network.time(this.#counts);
    if (this.#time < Infinity) network.price(1, this.#weigh);
  }

  readonly #weigh = (node: Node, index: number): void => {
    const { count, pricedQueue } = node;
    this.#instance.network.chargeHold(node);
    node.queueAt(count + 1);
    this.#gains[index] = pricedQueue - node.pricedQueue;
    const canLose = count > this.#instance.lowest[index]! && count - 1 > node.load;
    if (canLose) node.queueAt(count - 1);
    this.#losses[index] = canLose ? node.pricedQueue - pricedQueue : Infinity;
  };
}
