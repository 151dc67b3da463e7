/**
 * Predicts a rate one horizon ahead, and learns from its own errors. It works on the square root of the rate, since
 * noise grows like that root: errors then have about one size by day and by night, and after an empty minute.
 */
import type { Seconds } from '../../api/duration.js';
import { NOTHING_EXPECTED, type Expectation } from './patterns/patterns.js';
import { blankRegression, valueAt, withExample, type Regression } from './regression.js';

/** A prediction that waits for its outcome. */
interface Pending {
  readonly madeAt: Seconds;
  readonly root: number;
  readonly clues: readonly number[];
}

export interface Predictor {
  readonly time: Seconds;
  /** Of the last reading. */
  readonly root: number;
  /**
   * How far the root is above each of its moving averages, and then the rises that the patterns expect. Empty before
   * the first reading and after a gap.
   */
  readonly clues: readonly number[];
  /** The share of each clue that is expected to be added: below zero for noise that fades, above for a trend. */
  readonly regression: Regression;
  /** Oldest first. */
  readonly pending: readonly Pending[];
  /** The mean size of its errors, as they would be at an average time of day. */
  readonly recentError: number;
  readonly usualError: number;
  readonly lessons: number;
}

/** Of the moving averages, in horizons. */
const TIME_CONSTANTS = [0.5, 2, 8];
/** The moving averages lag, so an expected rise may need a weight well above 1. This brings it within easy reach. */
const RISE_SCALE = 2;
const LESSONS_PER_HORIZON = 8;
/** In lessons: by default, half an hour and ten hours. */
const MEMORY = { recent: 120, usual: 2500 };
/** An error counts as at most this many typical ones, so that one step in the load does not cost hours of headroom. */
const OUTLIER = 3;
/** Nor does one step decide the weights: large clues come with a variance of this share of their square. */
const CLUE_NOISE = 0.05;
const RECENT_SHARE = 0.2;
/** Until there are errors to go by, they are taken as this share of the root, with the weight of a few lessons. */
const PRIOR = { error: 0.03, lessons: 4 };

export const UNTRAINED: Predictor = {
  time: 0,
  root: 0,
  clues: [],
  regression: blankRegression(TIME_CONSTANTS.length + NOTHING_EXPECTED.rises.length),
  pending: [],
  recentError: 0,
  usualError: 0,
  lessons: 0,
};

/** Keeps what has been learned, but compares nothing across the gap. */
export function afterGap(predictor: Predictor): Predictor {
  return { ...predictor, clues: [], pending: [] };
}

export function track(
  predictor: Predictor,
  rate: number,
  now: Seconds,
  horizon: Seconds,
  { rises, unrest }: Expectation,
): Predictor {
  const root = Math.sqrt(rate);
  const elapsed = (now - predictor.time) / horizon;
  const clues = TIME_CONSTANTS.map((constant, index) => {
    const lead = predictor.clues[index];
    return lead === undefined ? 0 : (lead + root - predictor.root) * Math.exp(-elapsed / constant);
  });
  for (const rise of rises) clues.push(RISE_SCALE * rise * root);

  let { regression, recentError, usualError, lessons } = predictor;
  if (lessons === 0) recentError = usualError = PRIOR.error * root;
  let matured = 0;
  for (const past of predictor.pending) {
    if (now - past.madeAt < 0.99 * horizon) break;
    matured++;
    const error = root - past.root - valueAt(regression, past.clues);
    // Wild readings teach little, so one cannot undo what was learned. Lessons overlap, so each is worth a share of one.
    const squares = past.clues.reduce((sum, clue) => sum + clue ** 2, 0);
    const variance = LESSONS_PER_HORIZON * (recentError ** 2 + (error / OUTLIER) ** 2 + CLUE_NOISE * squares);
    regression = withExample(regression, past.clues, error, variance);
    lessons++;
    const size = Math.min(Math.abs(error) / unrest, Math.max(OUTLIER * recentError, PRIOR.error * root));
    recentError += (size - recentError) / Math.min(lessons + PRIOR.lessons, MEMORY.recent);
    usualError += (size - usualError) / Math.min(lessons + PRIOR.lessons, MEMORY.usual);
  }

  const pending = predictor.pending.slice(matured);
  if (now - (pending.at(-1)?.madeAt ?? -Infinity) >= (0.9 * horizon) / LESSONS_PER_HORIZON) {
    pending.push({ madeAt: now, root, clues });
  }
  return { time: now, root, clues, regression, pending, recentError, usualError, lessons };
}

/** The root of the rate that is predicted. */
export function predictedRoot({ regression, clues }: Predictor, rate: number): number {
  return Math.sqrt(rate) + valueAt(regression, clues);
}

/** By how much that root is typically wrong. */
export function typicalError({ recentError, usualError, lessons }: Predictor, rate: number): number {
  return lessons === 0 ? PRIOR.error * Math.sqrt(rate) : RECENT_SHARE * recentError + (1 - RECENT_SHARE) * usualError;
}

/** The root's mean over the last several horizons. */
export function slowRoot({ clues }: Predictor, rate: number): number {
  return Math.sqrt(rate) - (clues[TIME_CONSTANTS.length - 1] ?? 0);
}

/** By what share the rate has been climbing, beyond its noise, over the last several horizons. */
export function climb({ clues, root, recentError }: Predictor): number {
  const [middle = 0, slow = 0] = clues.slice(TIME_CONSTANTS.length - 2);
  const rise = slow - middle - recentError / 2;
  return rise > 0 && root > 0 ? (2 * rise) / root : 0;
}
