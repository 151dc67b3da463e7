import { healthyCount } from '../1-judge/health.js';
import type { Bound, Case } from './guard.js';

/** A rate that nothing else confirms may at most double a tier. Nor does the time of such requests let one shrink. */
export function plausibleGrowth({ judgement: { doubt, health }, standings }: Case, index: number): Bound | undefined {
  const { current, counted } = standings[index]!;
  if (!doubt || !counted) return undefined;
  const healthy = healthyCount(health.tiers[index]!) || current;
  return {
    heldBy: 'PlausibleGrowth',
    floor: Math.min(current, healthy),
    ceiling: Math.max(current, 2 * healthy),
    why: () => `${doubt}, so a tier may at most double, and does not shrink`,
  };
}
