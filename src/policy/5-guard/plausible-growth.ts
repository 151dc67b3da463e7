import { highest } from '../peaks.js';
import type { Bound, Situation } from './guard.js';

/** A rate that nothing else confirms may at most double a tier, in a start-up time and a window. */
export function plausibleGrowth({ judgement: { doubt }, standings }: Situation, index: number): Bound | undefined {
  const { current, counted, memory } = standings[index]!;
  if (!doubt || !counted) return undefined;
  const lowest = -highest(memory.negatedLows, -current);
  return {
    heldBy: 'PlausibleGrowth',
    ceiling: Math.max(current, 2 * lowest),
    why: () => `${doubt}, so a tier may at most double`,
  };
}
