/** The loads at which the application has been seen healthy, each with the tiers' times there. */
import type { Seconds } from '../../../api/duration.js';

export interface Point {
  /** By tier: calls a second for each pod, and the observed time of one. */
  readonly loads: readonly number[];
  readonly times: readonly Seconds[];
  /** The end-to-end time beyond the first tier's, where the two can be compared. */
  readonly outside: Seconds;
  /** In windows of data. */
  readonly weight: number;
  readonly seenAt: Seconds;
}

const MOST_POINTS = 12;
/** Loads within this factor are one point. */
const SAME_LOAD = 1.05;
/** A point follows its readings over this many windows. */
const MOST_WEIGHT = 5;
/** A time that is out by this factor at a known load, and stays so, means that the application has changed. */
const CHANGED = 1.25;
const LIFE: Seconds = 6 * 3600;

const within = (factor: number, one: readonly number[], other: readonly number[]): boolean =>
  one.every((value, index) => value <= factor * other[index]! && other[index]! <= factor * value);

/** Whether the reading disagrees with an earlier one at its load, or is quicker than one at a lighter load. */
export function contradicts(points: readonly Point[], { loads, times }: Point): boolean {
  return points.some((point) => {
    if (point.weight < 1) return false;
    if (within(SAME_LOAD, loads, point.loads)) return !within(CHANGED, times, point.times);
    const slower = (one: readonly Seconds[], other: readonly Seconds[]): boolean =>
      one.some((time, index) => time > CHANGED * other[index]!);
    if (point.loads.every((load, index) => load <= loads[index]!)) return slower(point.times, times);
    return point.loads.every((load, index) => load >= loads[index]!) && slower(times, point.times);
  });
}

/** The point that took the reading comes last. */
export function withPoint(points: readonly Point[], reading: Point): Point[] {
  const same = points.findLast(({ loads }) => within(SAME_LOAD, loads, reading.loads));
  const others = points.filter((point) => point !== same && point.seenAt > reading.seenAt - LIFE);
  // The oldest tells what the time is with little load, so it is the next oldest that makes room.
  if (others.length >= MOST_POINTS) others.splice(1, 1);
  if (!same) return [...others, reading];
  const share = reading.weight / (same.weight + reading.weight);
  const blend = (before: number, now: number): number => before + share * (now - before);
  return [
    ...others,
    {
      loads: same.loads.map((load, index) => blend(load, reading.loads[index]!)),
      times: same.times.map((time, index) => blend(time, reading.times[index]!)),
      outside: blend(same.outside, reading.outside),
      weight: Math.min(same.weight + reading.weight, MOST_WEIGHT),
      seenAt: reading.seenAt,
    },
  ];
}
