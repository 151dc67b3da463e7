// The paper's form of the problem, which is all that the algorithms see:
// minimise Σ cost·N subject to Σ congestion / (N − load) ≤ slack and lowest ≤ N ≤ highest.
import { burstLoad, congestion, fewestForCpu, lowestChainTime } from './chain.js';
import { longestTime } from './sla.js';
import type { Problem, Solution } from './types.js';
import { MAX_REPLICAS } from './validate.js';

export interface Queue {
  /** The tier's position in the problem. */
  readonly tier: number;
  /** The paper's a. */
  readonly congestion: number;
  /** The paper's b. */
  readonly load: number;
  /** The paper's h. */
  readonly cost: number;
  /** Always above the load. */
  readonly lowest: number;
  readonly highest: number;
}

export interface Instance {
  readonly queues: readonly Queue[];
  /** Seconds that a request may spend queueing (the paper's T). */
  readonly slack: number;
}

/** What an algorithm returns: counts that fit the slack, and a cost that no such counts go below. */
export type Answer = Pick<Solution, 'replicas' | 'lowerBound' | 'algorithm' | 'note'>;

/** Keeps the arithmetic finite at any arrival rate. */
const HEAVIEST_LOAD = 1e60;

/** The problem must be in the paper's form. */
export function toInstance(problem: Problem): Instance {
  const queues = problem.tiers.map((tier, index): Queue => {
    const load = Math.min(burstLoad(tier), HEAVIEST_LOAD);
    return {
      tier: index,
      congestion: congestion(tier, load),
      load,
      cost: tier.cost ?? 1,
      lowest: Math.max(tier.minReplicas ?? 1, Math.min(fewestForCpu(tier), HEAVIEST_LOAD)),
      highest: tier.maxReplicas ?? MAX_REPLICAS,
    };
  });
  return { queues, slack: largestAddend(lowestChainTime(problem), longestTime(problem.responseTime)) };
}

/**
 * The largest x for which base + x, as rounded, is at most limit. With that as the slack, `fits` and the model's
 * `meetsSla` agree to the last bit, even where one replica in 10⁹ moves the time by less than that bit.
 */
function largestAddend(base: number, limit: number): number {
  if (base > limit) return limit - base;
  let addend = limit - base + (limit + limit * HALF_BIT - limit) / 2;
  while (base + addend > limit) addend -= addend * HALF_BIT;
  return addend;
}

/** Just over half of a double's last bit: x ± x·HALF_BIT rounds to the neighbour of x. */
const HALF_BIT = 0.5000001 * Number.EPSILON;

export function delayAt(queue: Queue, count: number): number {
  return queue.congestion / (count - queue.load);
}

export function totalDelay(queues: readonly Queue[], counts: readonly number[]): number {
  let delay = 0;
  for (let index = 0; index < queues.length; index++) delay += delayAt(queues[index]!, counts[index]!);
  return delay;
}

export function totalCost(queues: readonly Queue[], counts: readonly number[]): number {
  let cost = 0;
  for (let index = 0; index < queues.length; index++) cost += queues[index]!.cost * counts[index]!;
  return cost;
}

export function fits(instance: Instance, counts: readonly number[]): boolean {
  return totalDelay(instance.queues, counts) <= instance.slack;
}

export function clamp(queue: Queue, count: number): number {
  return Math.min(queue.highest, Math.max(queue.lowest, count));
}

export function withBounds(queue: Queue, lowest: number, highest: number): Queue {
  return { tier: queue.tier, congestion: queue.congestion, load: queue.load, cost: queue.cost, lowest, highest };
}

/** The fewest replicas, bounds aside, that leave `spare` of them above the load. */
export function countWithSpare(queue: Queue, spare: number): number {
  const count = Math.ceil(queue.load + spare);
  // A large load swallows the last bits of the sum.
  return count - queue.load < spare ? count + 1 : count;
}

/** The delay with every tier at its highest count. */
export function leastDelay(queues: readonly Queue[]): number {
  let delay = 0;
  for (const queue of queues) delay += delayAt(queue, queue.highest);
  return delay;
}
