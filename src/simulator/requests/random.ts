import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Draws from [0, 1). */
export type Random = () => number;

export function seeded(seed: number): Random {
  const generator = xoroshiro128plus(seed);
  // The first draws from a small seed are far from uniform.
  generator.jump();
  return () => uniformFloat64(generator);
}

export function exponential(random: Random, mean: number): number {
  return -mean * Math.log(1 - random());
}
