/** The fifth stage: every guard, in rising order of rank. */
import { bounds } from './bounds.js';
import { experiment } from './experiment.js';
import { fallback } from './fallback.js';
import type { Bound, Guard, Situation } from './guard.js';
import { incident } from './incident.js';
import { missingData } from './missing-data.js';
import { newPods } from './new-pods.js';
import { plausibleGrowth } from './plausible-growth.js';
import { provenLoad } from './proven-load.js';
import { rateLimit } from './rate-limit.js';
import { scaledToZero } from './scaled-to-zero.js';
import { schedule } from './schedule.js';
import { undo } from './undo.js';

const GUARDS: readonly Guard[] = [
  newPods,
  // The evidence, or the lack of it.
  provenLoad,
  incident,
  undo,
  experiment,
  missingData,
  plausibleGrowth,
  // The user's own settings outrank it.
  schedule,
  rateLimit,
  fallback,
  bounds,
  scaledToZero,
];

export function boundsFor(situation: Situation, index: number): Bound[] {
  const found = [];
  for (const guard of GUARDS) {
    const bound = guard(situation, index);
    if (bound) found.push(bound);
  }
  return found;
}

/** Whether a tier must keep its count, and is not just being slowed on its way down. */
export function forbidsShrinking(all: readonly Bound[], current: number): boolean {
  return all.some(({ floor = 0, onlySlows }) => floor >= current && !onlySlows);
}
