import type { Queue } from './instance.js';

/** How far from whole a ratio may be, relatively: a price such as 0.0416 is not exact in binary. */
const WHOLE = 2e-15;
const MOST_PARTS = 1e9;

/** The largest amount of which every cost is a whole multiple: 0.0004 for 0.0416 and 0.01. Zero if there is none. */
export function costDivisor(queues: readonly Pick<Queue, 'cost'>[]): number {
  let cheapest = Infinity;
  for (const queue of queues) cheapest = Math.min(cheapest, queue.cost);
  let parts = 1;
  for (const queue of queues) {
    parts *= denominator((queue.cost / cheapest) * parts);
    if (parts > MOST_PARTS) return 0;
  }
  return queues.length === 0 ? 0 : cheapest / parts;
}

/** The first denominator of the ratio's continued fraction that makes it whole, or one above `MOST_PARTS`. */
function denominator(ratio: number): number {
  let previous = 0;
  let current = 1;
  let rest = ratio;
  while (current <= MOST_PARTS && !isWhole(ratio * current)) {
    rest = 1 / (rest - Math.floor(rest));
    const next = Math.floor(rest) * current + previous;
    previous = current;
    current = next;
  }
  return current;
}

export function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) <= WHOLE * value;
}
