import type { Bound, Case } from './guard.js';

/** The solver keeps to `maxReplicas` by itself. This keeps the other guards' floors to it too. */
export function bounds({ spec }: Case, index: number): Bound {
  const { maxReplicas } = spec.tiers[index]!;
  return { heldBy: 'MaxReplicas', ceiling: maxReplicas, why: () => `maxReplicas is ${maxReplicas}` };
}
