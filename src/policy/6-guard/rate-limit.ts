import type { RateLimit } from '../../api/scaling.js';
import { highest } from '../peaks.js';
import type { Bound, Case } from './guard.js';

const why = (): string => 'scaleUpLimit or scaleDownLimit allows no larger change in this period';

/** The user's limits on how fast a tier may change. A limit slows a change, and never reverses it. */
export function rateLimit({ spec, standings }: Case, index: number): Bound | undefined {
  const { scaleUpLimit, scaleDownLimit } = spec.scaling;
  const { current, counted, recent } = standings[index]!;
  if (!counted || (!scaleUpLimit && !scaleDownLimit)) return undefined;
  const [low, high] = [-highest(recent.negatedLows, -current), highest(recent.highs, current)];
  return {
    heldBy: 'RateLimit',
    floor: scaleDownLimit && Math.min(current, high - allowance(scaleDownLimit, high)),
    ceiling: scaleUpLimit && Math.max(current, low + allowance(scaleUpLimit, low)),
    onlySlows: true,
    why,
  };
}

/** Rounded up, so that a percentage of a small tier still lets it change. */
export function allowance(limit: RateLimit, start: number): number {
  return Math.max(limit.replicas ?? 0, Math.ceil((start * (limit.percent ?? 0)) / 100));
}
