/** Corrects the model by the observed response time. */
import type { Seconds } from '../../api/duration.js';
import { smoothed } from '../smoothing.js';
import { corrected, errorOf, RESPONSE, withScatter, type Calibration, type Model } from './calibration.js';

export interface LatencyRecord {
  readonly calibration: Calibration;
  /** The observed time less that of the corrected model. It lasts where the corrections are at their bounds. */
  readonly unexplained: Seconds | undefined;
  /** The error against which the scatter is next measured. */
  readonly anchor: { readonly time: Seconds; readonly error: number } | undefined;
}

export function newRecord(calibration: Calibration, unexplained?: Seconds): LatencyRecord {
  return { calibration, unexplained, anchor: undefined };
}

/** For a healthy reading of pods that have settled. `observed` leaves out the fixed delay. */
export function observeLatency(
  record: LatencyRecord,
  model: Model,
  observed: Seconds,
  { elapsed, window }: { elapsed: Seconds; window: Seconds },
  now: Seconds,
): LatencyRecord {
  const { calibration, anchor } = record;
  const predicted = model.time(calibration);
  if (observed <= 0) return record;
  // A model that expects an overload of a healthy application has demands that are too high.
  if (predicted === Infinity)
    return model.factor === 'timeFactor'
      ? record
      : { ...record, calibration: corrected(calibration, model, errorOf(calibration, model, observed), elapsed) };
  const unexplained = smoothed(record.unexplained, Math.max(observed - predicted, -observed), elapsed, RESPONSE);
  const nudged = corrected(calibration, model, errorOf(calibration, model, observed), elapsed);
  if (anchor && Math.abs(now - anchor.time) < window) return { calibration: nudged, unexplained, anchor };
  const error = Math.log(observed / (predicted + Math.max(0, unexplained)));
  return {
    calibration: anchor ? withScatter(nudged, error, anchor.error) : nudged,
    unexplained,
    anchor: { time: now, error },
  };
}
