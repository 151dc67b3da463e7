import type { Seconds } from '../api/duration.js';

/** Moves a running mean towards a reading. It closes two thirds of a lasting gap in `memory`. */
export function smoothed(mean: number | undefined, reading: number, elapsed: Seconds, memory: Seconds): number {
  return mean === undefined ? reading : mean + (reading - mean) * Math.min(elapsed / memory, 1 / 2);
}
