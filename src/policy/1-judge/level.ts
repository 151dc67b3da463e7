/** The level at which a rate, or a tier's CPU usage, has been in healthy minutes. */
import type { Seconds } from '../../api/duration.js';
import { highest, slide, type Peaks } from '../peaks.js';
import { smoothed } from '../smoothing.js';

export interface Level {
  /** Over the last few windows. */
  readonly mean: number;
  /** Of that mean over the last hour, negated, so that the peak is the lowest. */
  readonly negatedLows: Peaks;
  /** The share by which single readings typically stray from the mean. */
  readonly noise: number;
  readonly since: Seconds;
}

/** The windows over which "usual" is averaged. */
export const USUAL_WINDOWS = 3;
/** A level that has lasted for less than this is a surge, and its end is no collapse. */
const SURGE: Seconds = 3600;
/** Shares of the mean, and of the hour's lowest. A collapse begins below both, and ends above either. */
const COLLAPSE = { begins: { mean: 0.6, lowest: 0.75 }, ends: { mean: 0.7, lowest: 0.85 } };

/** A collapse is also this many times deeper than the noise, though a fall to a twentieth always is one. */
const NOISE = { times: 5, deepest: 0.95, memory: 1800 };

export function withReading(
  level: Level | undefined,
  value: number | undefined,
  elapsed: Seconds,
  window: Seconds,
  now: Seconds,
): Level | undefined {
  if (value === undefined) return level;
  const mean = smoothed(level?.mean, value, elapsed, USUAL_WINDOWS * window);
  const strayed = level?.mean ? Math.min(Math.abs(value / level.mean - 1), 1) : 0;
  const noise = smoothed(level?.noise, strayed, elapsed, NOISE.memory);
  return { mean, noise, negatedLows: slide(level?.negatedLows ?? [], -mean, now, SURGE), since: level?.since ?? now };
}

export function lowest({ mean, negatedLows }: Level): number {
  return -highest(negatedLows, -mean);
}

/** A level that is known to have stood for long, until `time`. */
export function standingAt(value: number, time: Seconds): Level {
  return { mean: value, noise: 0, negatedLows: [{ value: -value, until: time }], since: -Infinity };
}

export function isFarBelow(level: Level, value: number, wasSo: boolean): boolean {
  const shares = wasSo ? COLLAPSE.ends : COLLAPSE.begins;
  const beyondNoise = wasSo || value < level.mean * (1 - Math.min(NOISE.times * level.noise, NOISE.deepest));
  return beyondNoise && value < shares.mean * level.mean && value < shares.lowest * lowest(level);
}
