/**
 * Predicts a rate one horizon ahead, and learns from its own errors. It works on the square root of the rate, since
 * noise grows like that root: errors then have about one size by day and by night, and after an empty minute.
 */
import type { Seconds } from '../../api/duration.js';

/** A prediction that waits for its outcome. */
interface Pending {
  readonly madeAt: Seconds;
  readonly root: number;
  readonly leads: readonly number[];
}

export interface Predictor {
  readonly time: Seconds;
  /** Of the last reading. */
  readonly root: number;
  /** How far the root is above each of its moving averages. Empty before the first reading and after a gap. */
  readonly leads: readonly number[];
  /** The share of each lead that is expected to be added: below zero for noise that fades, above for a trend. */
  readonly weights: readonly number[];
  /** Oldest first. */
  readonly pending: readonly Pending[];
  /** The mean size of its errors. */
  readonly recentError: number;
  readonly usualError: number;
  readonly lessons: number;
}

/** Of the moving averages, in horizons. */
const TIME_CONSTANTS = [0.5, 2, 8];
const LESSONS_PER_HORIZON = 8;
const LEARNING_RATE = 0.005;
/** In lessons: by default, half an hour and four hours. */
const MEMORY = { recent: 120, usual: 1000 };
/** An error counts as at most this many typical ones, so that one step in the load does not cost hours of headroom. */
const OUTLIER = 3;
const RECENT_SHARE = 0.4;
/** Until there are errors to go by, they are taken as this share of the root, with the weight of a few lessons. */
const PRIOR = { error: 0.03, lessons: 4 };

export const UNTRAINED: Predictor = {
  time: 0,
  root: 0,
  leads: [],
  weights: TIME_CONSTANTS.map(() => 0),
  pending: [],
  recentError: 0,
  usualError: 0,
  lessons: 0,
};

/** Keeps what has been learned, but compares nothing across the gap. */
export function afterGap(predictor: Predictor): Predictor {
  return { ...predictor, leads: [], pending: [] };
}

export function track(predictor: Predictor, rate: number, now: Seconds, horizon: Seconds): Predictor {
  const root = Math.sqrt(rate);
  const elapsed = (now - predictor.time) / horizon;
  const leads = TIME_CONSTANTS.map((constant, index) => {
    const lead = predictor.leads[index];
    return lead === undefined ? 0 : (lead + root - predictor.root) * Math.exp(-elapsed / constant);
  });

  let { weights, recentError, usualError, lessons } = predictor;
  if (lessons === 0) recentError = usualError = PRIOR.error * root;
  let matured = 0;
  for (const past of predictor.pending) {
    if (now - past.madeAt < 0.99 * horizon) break;
    matured++;
    const error = root - past.root - dot(weights, past.leads);
    // Normalised least mean squares. Its steps are bounded, so one wild reading cannot undo what was learned.
    const step = (LEARNING_RATE * error) / (dot(past.leads, past.leads) + (error / 2) ** 2 + recentError ** 2);
    if (Number.isFinite(step)) weights = weights.map((weight, index) => weight + step * past.leads[index]!);
    lessons++;
    const size = Math.min(Math.abs(error), Math.max(OUTLIER * recentError, PRIOR.error * root));
    recentError += (size - recentError) / Math.min(lessons + PRIOR.lessons, MEMORY.recent);
    usualError += (size - usualError) / Math.min(lessons + PRIOR.lessons, MEMORY.usual);
  }

  const pending = predictor.pending.slice(matured);
  if (now - (pending.at(-1)?.madeAt ?? -Infinity) >= (0.9 * horizon) / LESSONS_PER_HORIZON) {
    pending.push({ madeAt: now, root, leads });
  }
  return { time: now, root, leads, weights, pending, recentError, usualError, lessons };
}

/** The rate predicted, plus a margin that is counted in typical errors. */
export function upperRate(predictor: Predictor, rate: number, margin: number): number {
  const { weights, leads, recentError, usualError, lessons } = predictor;
  const root = Math.sqrt(rate);
  const error = lessons === 0 ? PRIOR.error * root : RECENT_SHARE * recentError + (1 - RECENT_SHARE) * usualError;
  return Math.max(0, root + dot(weights, leads) + margin * error) ** 2;
}

/** By what share the rate has been climbing, beyond its noise, over the last several horizons. */
export function climb({ leads, root, recentError }: Predictor): number {
  const [, middle = 0, slow = 0] = leads;
  const rise = slow - middle - recentError / 2;
  return rise > 0 && root > 0 ? (2 * rise) / root : 0;
}

function dot(weights: readonly number[], values: readonly number[]): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += weights[index]! * values[index]!;
  return sum;
}
