// The Lagrangian of the whole-number problem. Put a price on a second of delay, and each tier can choose its count
// alone. The lowest price at which the choices fit gives an allocation and a lower bound at most one replica apart.
import {
  clamp,
  countWithSpare,
  delayAt,
  leastDelay,
  type Queue,
  totalCost,
  totalDelay,
  withBounds,
} from './instance.js';

export interface Priced {
  readonly price: number;
  /** Each is its tier's best at the price, and together they fit the slack. */
  readonly counts: number[];
  /** The tier whose last replica made them fit; -1 if the lowest counts fit. */
  readonly marginal: number;
  /** No allocation that fits the slack costs less. */
  readonly bound: number;
}

/** Undefined if nothing fits the slack. */
export function priceDelay(queues: readonly Queue[], slack: number): Priced | undefined {
  const lowest = queues.map((queue) => queue.lowest);
  if (totalDelay(queues, lowest) <= slack) {
    return { price: 0, counts: lowest, marginal: -1, bound: totalCost(queues, lowest) };
  }
  if (leastDelay(queues) > slack) return undefined;

  const [counts, enough] = bracket(queues, slack, lowest);
  let excess = totalDelay(queues, counts) - slack;
  let [price, marginal] = [0, -1];
  for (let next = cheapestStep(queues, counts, enough); next >= 0; next = cheapestStep(queues, counts, enough)) {
    const queue = queues[(marginal = next)]!;
    price = stepPrice(queue, counts[next]!);
    counts[next]!++;
    excess = totalDelay(queues, counts) - slack;
    if (excess <= 0) break;
  }
  return { price, counts, marginal, bound: totalCost(queues, counts) + price * excess };
}

/** The best counts at two prices, too few at one and enough at the other, that are only a few steps apart. */
function bracket(queues: readonly Queue[], slack: number, lowest: number[]): [number[], number[]] {
  let [tooFew, enough] = [lowest, queues.map((queue) => queue.highest)];
  let [low, high] = [0, Infinity];
  let weight = 0;
  for (const queue of queues) weight += Math.sqrt(queue.congestion * queue.cost);
  // The price of the fractional optimum without bounds is seldom far off.
  let price = Math.min(HIGHEST_PRICE, Math.max(1 / HIGHEST_PRICE, (weight / slack) ** 2));
  for (let stride = 1.25; price > low && price < high; stride *= stride) {
    const counts = enough.slice();
    let delay = 0;
    for (let index = 0; index < queues.length; index++) {
      // The best count rises with the price, so one that is the same at both ends is the same between them.
      if (tooFew[index]! < counts[index]!) counts[index] = bestCount(queues[index]!, price);
      delay += delayAt(queues[index]!, counts[index]!);
    }
    if (delay <= slack) {
      enough = counts;
      high = price;
    } else {
      tooFew = counts;
      low = price;
    }
    if (stepsBetween(tooFew, enough) <= FEW_STEPS) break;
    if (high === Infinity) price = Math.min(HIGHEST_PRICE, low * stride);
    else if (low === 0) price = Math.max(1 / HIGHEST_PRICE, high / stride);
    else price = Math.sqrt(low) * Math.sqrt(high);
  }
  return [tooFew, enough];
}

const FEW_STEPS = 4;
/** Beyond any price that valid input can call for. */
const HIGHEST_PRICE = 1e200;

function stepsBetween(fewer: readonly number[], more: readonly number[]): number {
  let steps = 0;
  for (let index = 0; index < fewer.length; index++) steps += more[index]! - fewer[index]!;
  return steps;
}

/** The tier, of those below their limit, whose next replica pays at the lowest price; -1 if there is none. */
function cheapestStep(queues: readonly Queue[], counts: readonly number[], limits: readonly number[]): number {
  let [cheapest, lowestPrice] = [-1, Infinity];
  for (let index = 0; index < queues.length; index++) {
    if (counts[index]! >= limits[index]!) continue;
    const price = stepPrice(queues[index]!, counts[index]!);
    if (price < lowestPrice) [cheapest, lowestPrice] = [index, price];
  }
  return cheapest;
}

/** The price at which one replica more than `count` just pays for itself. It rises with the count. */
export function stepPrice(queue: Queue, count: number): number {
  const spare = count - queue.load;
  return (queue.cost * spare * (spare + 1)) / queue.congestion;
}

/** The count with the least `pricedCost`. */
export function bestCount(queue: Queue, price: number): number {
  // The spare at which stepPrice equals the price, in a form that keeps its precision when it is small.
  const worth = (price * queue.congestion) / queue.cost;
  return clamp(queue, countWithSpare(queue, worth / (0.5 + Math.sqrt(0.25 + worth))));
}

export function pricedCost(queue: Queue, count: number, price: number): number {
  return queue.cost * count + price * delayAt(queue, count);
}

/** The tier, bounded to the counts whose `pricedCost` is at most `waste` above the least. */
export function withinWaste(queue: Queue, price: number, waste: number): Queue {
  const best = bestCount(queue, price);
  const spare = best - queue.load;
  // A change of d replicas wastes cost·d·(d + slope) / (spare + d), so the limits are the roots of a quadratic.
  const slope = spare - (price * queue.congestion) / queue.cost / spare;
  const allowed = waste / queue.cost;
  const half = (slope - allowed) / 2;
  const far = Math.abs(half) + Math.sqrt(half * half + allowed * spare);
  const near = far > 0 ? (allowed * spare) / far : 0;
  const [down, up] = half > 0 ? [far, near] : [near, far];
  return withBounds(queue, clamp(queue, best - Math.floor(down)), clamp(queue, best + Math.floor(up)));
}
