/** The sixth stage: every guard, in rising order of rank. */
import { bounds } from './bounds.js';
import { fallback } from './fallback.js';
import type { Bound, Guard, Case } from './guard.js';
import { growthLimit } from './growth-limit.js';
import { harmfulCount } from './harmful-count.js';
import { incident } from './incident.js';
import { loan } from './loan.js';
import { missingData } from './missing-data.js';
import { newPods } from './new-pods.js';
import { plausibleGrowth } from './plausible-growth.js';
import { provenLoad } from './proven-load.js';
import { rateLimit } from './rate-limit.js';
import { scaledToZero } from './scaled-to-zero.js';
import { schedule } from './schedule.js';
import { unreadyPods } from './unready-pods.js';

const GUARDS: readonly Guard[] = [
  newPods,
  // The evidence, or the lack of it.
  provenLoad,
  growthLimit,
  incident,
  missingData,
  harmfulCount,
  loan,
  unreadyPods,
  plausibleGrowth,
  // The user's own settings outrank it.
  schedule,
  rateLimit,
  fallback,
  bounds,
  scaledToZero,
];

export function boundsFor(situation: Case, index: number): Bound[] {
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
