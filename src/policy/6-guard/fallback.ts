import { formatDuration } from '../../api/duration.js';
import { withinBounds } from '../4-solve/standing.js';
import type { Bound, Case } from './guard.js';

export function fallback({ spec, forecast, standings }: Case, index: number): Bound | undefined {
  const tier = spec.tiers[index]!;
  const { unknownFor } = forecast.tiers[index]!;
  if (tier.fallbackReplicas === undefined || unknownFor === undefined || unknownFor < spec.scaling.fallbackAfter)
    return undefined;
  const floor = withinBounds(tier, tier.fallbackReplicas);
  if (floor < standings[index]!.current) return undefined;
  const why = (): string => `no rate for ${formatDuration(unknownFor)}, so fallbackReplicas applies`;
  return { heldBy: 'Fallback', floor, why };
}
