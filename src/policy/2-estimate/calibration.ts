/** Slow, bounded feedback from the observed response time to the model. */
import type { Seconds } from '../../api/duration.js';

export interface Calibration {
  /** On the model's time. It is the one that moves when CPU usage tells the demands. */
  readonly timeFactor: number;
  /** On the demands that are declared and not measured. It moves when they make up most of the time. */
  readonly demandFactor: number;
  /** The share by which one minute's observed time typically strays from the model. */
  readonly scatter: number;
  /** The share by which the time is kept further below the SLA, since new pods are slow at first. */
  readonly warmUp: number;
}

export type Factor = 'timeFactor' | 'demandFactor';

export const UNCALIBRATED: Calibration = { timeFactor: 1, demandFactor: 1, scatter: 0.02, warmUp: 0 };

const BOUNDS = { timeFactor: [0.2, 2], demandFactor: [0.2, 4], scatter: [0, 0.15], warmUp: [0, 1] } as const;
/** The time in which a factor closes two thirds of a gap. */
export const RESPONSE: Seconds = 150;
/** No single reading counts as further out than this, in logarithms. */
const WILDEST = 0.4;
const SCATTER_MEMORY = 20;
/** `warmUp` rises by 1 in this much time missed, and two thirds of it fade in that much time met. */
const WARM_UP = { rise: 400, fading: 2 * 86_400 };

/** The model of the application at its present rates and ready pods. Times leave out the fixed delay. */
export interface Model {
  readonly factor: Factor;
  time(calibration: Calibration): Seconds;
  /** With no queueing. */
  lowest(calibration: Calibration): Seconds;
}

/** Also makes a stored calibration safe to use, whatever has been done to it. */
export function bounded(values: Partial<Calibration>): Calibration {
  const within = (name: keyof Calibration): number =>
    Math.min(Math.max(values[name] ?? UNCALIBRATED[name], BOUNDS[name][0]), BOUNDS[name][1]);
  return {
    timeFactor: within('timeFactor'),
    demandFactor: within('demandFactor'),
    scatter: within('scatter'),
    warmUp: within('warmUp'),
  };
}

/** How far the observed time is above the model's, in logarithms. */
export function errorOf(calibration: Calibration, model: Model, observed: Seconds): number {
  return Math.min(Math.max(Math.log(observed / model.time(calibration)), -WILDEST), WILDEST);
}

export function corrected(calibration: Calibration, model: Model, error: number, elapsed: Seconds): Calibration {
  // Demand acts twice, on each call's time and on the queue, so the busier the tiers the less of it is needed.
  const leverage = model.factor === 'timeFactor' ? 1 : model.time(calibration) / model.lowest(calibration);
  const step = (error / (leverage < Infinity ? leverage : 1)) * Math.min(elapsed / RESPONSE, 1 / 2);
  return bounded({ ...calibration, [model.factor]: calibration[model.factor] * Math.exp(step) });
}

/** From the errors of two readings a window apart. Their difference is free of the bias that is being corrected. */
export function withScatter(calibration: Calibration, error: number, earlierError: number): Calibration {
  const strayed = Math.abs(error - earlierError) / Math.SQRT2;
  return bounded({ ...calibration, scatter: calibration.scatter + (strayed - calibration.scatter) / SCATTER_MEMORY });
}

/** `missed` says whether cold pods broke an SLA that warm ones would have met. */
export function withWarmUp(calibration: Calibration, missed: boolean, elapsed: Seconds): Calibration {
  const { warmUp } = calibration;
  return bounded({ ...calibration, warmUp: warmUp + elapsed * (missed ? 1 / WARM_UP.rise : -warmUp / WARM_UP.fading) });
}
