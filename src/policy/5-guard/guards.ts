/** The fifth stage: every guard, in rising order of rank. */
import { bounds } from './bounds.js';
import { experiment } from './experiment.js';
import { fallback } from './fallback.js';
import type { Guard } from './guard.js';
import { incident } from './incident.js';
import { missingData } from './missing-data.js';
import { newPods } from './new-pods.js';
import { plausibleGrowth } from './plausible-growth.js';
import { provenLoad } from './proven-load.js';
import { rateLimit } from './rate-limit.js';
import { scaledToZero } from './scaled-to-zero.js';
import { undo } from './undo.js';

/** Floors from what has been seen, or has not. If they keep every tier where it is, the solver looks only upwards. */
export const EVIDENCE_GUARDS: readonly Guard[] = [provenLoad, incident, undo, experiment, missingData];

/** Limits on change, and the user's own settings, which outrank the evidence. */
export const LIMIT_GUARDS: readonly Guard[] = [plausibleGrowth, rateLimit, newPods, fallback, bounds, scaledToZero];
