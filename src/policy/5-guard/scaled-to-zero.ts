import type { Bound, Situation } from './guard.js';

export function scaledToZero({ observation }: Situation, index: number): Bound | undefined {
  if (observation.tiers[index]!.replicas !== 0) return undefined;
  const why = (): string => 'someone scaled the workload to zero, so it stays at zero until someone scales it up';
  return { heldBy: 'ScaledToZero', floor: 0, ceiling: 0, why };
}
