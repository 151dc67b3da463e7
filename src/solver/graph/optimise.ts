// Branch and bound over boxes of counts, on the bounds of the relaxation.
import { costDivisor } from '../divisor.js';
import { Improver } from './improve.js';
import { type Box, costOf, type GraphInstance, Relaxation, type Relaxed } from './relaxation.js';

export interface GraphAnswer {
  readonly replicas: number[];
  readonly lowerBound: number;
}

interface Part extends Box {
  readonly bound: number;
  readonly relaxed: Relaxed;
}

const FIRST_PASSES = 60;
const LATER_PASSES = 4;
/** Costs that differ by less than this, relatively, are equal. */
const COST_TOLERANCE = 1e-13;

/**
 * Counts that meet the limit, with a bound that is within `epsilon` of their cost unless the work runs out first.
 * Work is counted in tiers evaluated, so the same input gives the same output.
 */
export function optimiseGraph(instance: GraphInstance, epsilon: number, work: number): GraphAnswer {
  const { network, costs, limit, lowest, highest } = instance;
  const workLimit = network.work + work;
  const relaxation = new Relaxation(instance);
  const improver = new Improver(instance);
  const divisor = costDivisor(costs.map((cost) => ({ cost })));
  /** Every allocation costs a multiple of the divisor. */
  const roundedUp = (bound: number): number =>
    divisor > 2 * bound * COST_TOLERANCE ? Math.ceil((bound * (1 - COST_TOLERANCE)) / divisor) * divisor : bound;
  const enough = (): number =>
    (improver.cost / (1 + epsilon)) * (epsilon > 0 ? 1 + COST_TOLERANCE : 1 - COST_TOLERANCE);

  const root = relaxation.run(instance, FIRST_PASSES);
  improver.round(root, root.bound * (1 + epsilon / 25), workLimit);
  // Trading finds most of what there is to save, so it goes on well within epsilon.
  improver.trade(roundedUp(root.bound) * (1 + epsilon / 10), network.work + (workLimit - network.work) / 2);

  /** The lowest bound last. */
  const open: Part[] = [{ lowest, highest, bound: roundedUp(root.bound), relaxed: root }];
  while (open.length > 0 && open.at(-1)!.bound < enough() && network.work < workLimit) {
    const part = open.pop()!;
    for (const box of halves(part, costs, improver.cost)) {
      if (box.highest !== part.highest && !(network.time(box.highest) <= limit)) continue;
      const relaxed = relaxation.run(box, LATER_PASSES, improver.cost, part.relaxed);
      const bound = Math.max(part.bound, roundedUp(relaxed.bound));
      if (bound >= improver.cost) continue;
      improver.offer(relaxed.counts.map((count) => Math.ceil(count - 0.01)));
      if (box.lowest.every((count, index) => count === box.highest[index])) continue;
      open.splice(placeFor(open, bound), 0, { lowest: box.lowest, highest: box.highest, bound, relaxed });
    }
  }
  const bound = open.at(-1)?.bound ?? Infinity;
  return { replicas: improver.best, lowerBound: bound >= improver.cost * (1 - COST_TOLERANCE) ? Infinity : bound };
}

/** Splits at the tier whose rounding matters most. Leaves out counts that alone would cost more than the best. */
function halves({ lowest, highest, relaxed }: Part, costs: readonly number[], bestCost: number): Box[] {
  let [tier, mostWeight] = [-1, -1];
  for (let index = 0; index < costs.length; index++) {
    if (lowest[index] === highest[index]) continue;
    const fraction = relaxed.counts[index]! % 1;
    const weight = costs[index]! * (fraction * (1 - fraction) + 1e-6) * (1 + 2 / (0.5 + relaxed.spares[index]!));
    if (!(weight <= mostWeight)) [tier, mostWeight] = [index, weight];
  }
  if (tier < 0) return [];
  const last = Math.min(Math.floor(relaxed.counts[tier]!), highest[tier]! - 1);
  const boxes = [
    { lowest, highest: highest.with(tier, last) },
    { lowest: lowest.with(tier, last + 1), highest },
  ];
  return boxes.filter((box) => costOf(costs, box.lowest) < bestCost);
}

function placeFor(open: readonly Part[], bound: number): number {
  let [low, high] = [0, open.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (open[middle]!.bound >= bound) low = middle + 1;
    else high = middle;
  }
  return low;
}
