import { exponential, type Random, seeded } from '../src/simulator/requests/random.js';

export { exponential, type Random, seeded };

/** A factor near 1, whose logarithm is normal with this deviation. */
export function noise(random: Random, deviation: number): number {
  return Math.exp(deviation * Math.sqrt(exponential(random, 2)) * Math.cos(2 * Math.PI * random()));
}
