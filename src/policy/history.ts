/** How much of the time before a start the policy can use. */
import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';

const MAX_POINTS = 1440;
const LONGEST_STEP: Seconds = 15;

/**
 * The past that `decide` can use after a start: enough to cover the scale-down delay and, for Auto headroom or for
 * `evidence` of what the tiers can handle, several hours. The length is 0 if none is needed.
 */
export function historyWindow(spec: Spec, evidence: boolean = false): { length: Seconds; step: Seconds } {
  const { interval, scaleDownDelay, headroom } = spec.scaling;
  // Two steps to spare, since a range query's points need not line up with the start of the delay.
  const step = Math.ceil(Math.max(Math.min(interval, LONGEST_STEP), scaleDownDelay / (MAX_POINTS - 2)));
  if (headroom === 'Auto' || evidence) return { length: MAX_POINTS * step, step };
  return { length: scaleDownDelay > 0 ? scaleDownDelay + 2 * step : 0, step };
}

export function learnsPatterns({ scaling }: Spec): boolean {
  return scaling.headroom === 'Auto' && scaling.learnPatterns;
}
