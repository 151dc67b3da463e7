/** Whether more requests come than can be served. */
import type { Seconds } from '../../api/duration.js';
import type { Reading } from './reading.js';

/** A smaller factor on the requests that are served, or on a time, could be noise. */
export const NOTICEABLE = 1.12;
/** So could a change within this many deviations of counting. */
const DEVIATIONS = 2;

/** Of two rates of requests served. */
export function isMore(one: number, other: number, { window }: Reading): boolean {
  return one > NOTICEABLE * other + DEVIATIONS * Math.sqrt(other / window);
}

/**
 * For a reading in which users have been suffering for so long. A slow dependency leaves the requests that are served as
 * they were, and its time stays put once it has filled the window. A full tier sets their number, and a backlog grows.
 */
export function showsBacklog(reading: Reading, usualRate: number, lasted: Seconds, elapsed: Seconds): boolean {
  const { time = 0, timeBefore = Infinity, requests = 0, window } = reading;
  const climbing = lasted >= window && time > timeBefore * 2 ** (elapsed / window);
  return climbing || isMore(requests, usualRate, reading) || isMore(usualRate, requests, reading);
}
