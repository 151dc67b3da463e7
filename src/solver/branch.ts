import { clamp, countWithSpare, delayAt, leastDelay, type Queue } from './instance.js';
import { relax } from './relaxation.js';
import type { Search } from './search.js';

const STEPS_PER_NODE = 8;

/**
 * Branch and bound for a few tiers: tries each count of the costliest tier, outwards from its fractional optimum, and
 * so on down. The fractional optimum of the rest is convex in that count, so the first one over budget ends its side.
 * The fastest way at everyday loads, but its work grows with the load.
 */
export function branchAndBound(search: Search): void {
  const counts = search.queues.map((queue) => queue.lowest);

  /** False if no counts of these, the last tiers, can improve on the best allocation. */
  function visit(queues: readonly Queue[], slack: number, cost: number): boolean {
    if (!search.spend(STEPS_PER_NODE) || leastDelay(queues) > slack) return false;
    const queue = queues[0]!;
    const depth = counts.length - queues.length;
    if (queues.length === 1) {
      const spare = queue.congestion / slack;
      if (cost + queue.cost * Math.max(queue.lowest, queue.load + spare) >= search.budget) return false;
      counts[depth] = clamp(queue, countWithSpare(queue, spare));
      if (cost + queue.cost * counts[depth] < search.openCost) search.offer(counts);
      return true;
    }

    const relaxed = relax(queues, slack);
    if (cost + relaxed.cost >= search.budget) return false;
    const rest = queues.slice(1);
    const attempt = (count: number): boolean => {
      if (count < queue.lowest || count > queue.highest) return false;
      counts[depth] = count;
      return visit(rest, slack - delayAt(queue, count), cost + queue.cost * count);
    };
    const start = clamp(queue, countWithSpare(queue, relaxed.spares[0]!));
    for (let step = 0, up = true, down = true; up || down; step++) {
      up &&= attempt(start + step);
      down &&= attempt(start - step - 1);
    }
    return true;
  }

  if (counts.length > 0) visit(search.queues, search.slack, 0);
  if (search.stepsLeft >= 0) search.close();
}
