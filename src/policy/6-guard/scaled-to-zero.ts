import type { Bound, Case } from './guard.js';

export function scaledToZero({ standings }: Case, index: number): Bound | undefined {
  if (standings[index]!.replicas !== 0) return undefined;
  const why = (): string => 'someone scaled the workload to zero, so it stays at zero until someone scales it up';
  return { heldBy: 'ScaledToZero', floor: 0, ceiling: 0, why };
}
