/** The requests in a window, as a counter and a histogram would show them. */
import type { Seconds } from '../../src/api/duration.js';
import { exponential, noise, type Random } from '../random.js';
import { tailFactor, timeAtShare, type Instruments } from './truth.js';
import { STEP, type Moment } from './world.js';

/** Each is a factor on what the fluid gives. `slowness` is that of the mean time, and `tail` that of the SLA's time. */
export interface Chance {
  readonly luck: number;
  readonly slowness: number;
  readonly tail: number;
}

export type Dice = (moments: readonly Moment[], percentile: number | undefined) => Chance;

export function finishedIn(moments: readonly Moment[]): number {
  return moments.reduce((sum, { finished }) => sum + finished * STEP, 0);
}

/** For so many requests that their noise is normal. */
export function manyRequests(instruments: Instruments, random: Random, window: Seconds): Dice {
  const { spread = 1 } = instruments;
  return (moments, percentile) => {
    const counting = 1 / Math.sqrt(Math.max(1, (finishedIn(moments) * window) / (moments.length * STEP)));
    const luck = noise(random, counting);
    const slowness = noise(random, instruments.noise + spread * counting);
    if (percentile === undefined) return { luck, slowness, tail: slowness };
    const factor = tailFactor(instruments, percentile);
    // Only the few requests beyond a percentile say where it is.
    const deviation = (spread * counting * Math.sqrt(percentile / (100 - percentile))) / factor;
    return { luck, slowness, tail: slowness * factor * noise(random, Math.min(deviation, 1)) };
  };
}

/** Draws each request once, so that a slow one stays in the readings until it has left the window. */
export function fewRequests(instruments: Instruments, random: Random): Dice {
  const drawn = new WeakMap<Moment, number[]>();
  function timesIn(moment: Moment): number[] {
    let times = drawn.get(moment);
    if (times) return times;
    drawn.set(moment, (times = []));
    for (let at = exponential(random, 1); at < moment.finished * STEP; at += exponential(random, 1))
      times.push(timeAtShare(instruments, random()));
    return times;
  }
  return (moments, percentile) => {
    const times = moments.flatMap(timesIn).sort((one, other) => one - other);
    const slowness = times.reduce((sum, time) => sum + time, 0) / times.length;
    const tail = percentile === undefined ? slowness : (times[Math.ceil((times.length * percentile) / 100) - 1] ?? NaN);
    return { luck: times.length / finishedIn(moments) || 0, slowness, tail };
  };
}
