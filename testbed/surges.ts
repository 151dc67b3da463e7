import { noise, seeded } from './random.js';

export const HOUR = 60;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

export interface Surging {
  minutes: number;
  /** Whether a surge starts in this minute. */
  startsAt: (minute: number, random: () => number) => boolean;
  /** A surge's rate, as a multiple of the usual one. */
  height?: number;
  /** The share by which the usual rate rises by day and falls by night. */
  swing?: number;
  deviation?: number;
  seed?: number;
}

const USUAL_RATE = 200;
const SURGE_MINUTES = 8;

/** Made-up requests a second for each minute: a daily cycle with noise, and surges that come with no warning. */
export function surgingTraffic(options: Surging): number[] {
  const { minutes, startsAt, height = 4, swing = 0.3, deviation = 0.04, seed = 1 } = options;
  const random = seeded(seed);
  let until = 0;
  return Array.from({ length: minutes }, (_, minute) => {
    if (startsAt(minute, random)) until = minute + SURGE_MINUTES;
    const usual = USUAL_RATE * (1 - swing * Math.cos((2 * Math.PI * minute) / DAY));
    return usual * (minute < until ? height : 1) * noise(random, deviation);
  });
}
