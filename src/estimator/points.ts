/** The windows in which the application's times were seen, and which of them are worth keeping. */
import type { Seconds } from '../api/duration.js';

export interface Point {
  /** By tier: calls a second for each pod, and the mean time of one, its callees included. */
  readonly loads: readonly number[];
  readonly times: readonly Seconds[];
  /** By tier, how many calls were timed. With none, the tier's time only stands in for its callers' sake. */
  readonly counts: readonly number[];
  /** The mean time of a user request, if that is measured. */
  readonly userTime: Seconds | undefined;
  readonly seenAt: Seconds;
}

export const MOST_POINTS = 24;
const LIFE: Seconds = 6 * 3600;
/** The share by which a time strays however many calls it is the mean of. */
const NOISE = 0.02;
/** Loads within this factor count as the same. */
const SAME_LOAD = 1.05;
/** A time that is out by this factor, besides its noise, means that the application has changed. */
const CHANGED = 1.25;

/** The least share by which the mean time of this many calls strays. */
export function noiseOf(count: number): number {
  return Math.sqrt(NOISE ** 2 + 1 / count);
}

/** Whether a tier is slower than at most of the points with as much load, or quicker than at most with as little. */
export function contradicts(points: readonly Point[], point: Point): boolean {
  const noBusier = (one: Point, other: Point): boolean =>
    one.loads.every((load, index) => load <= SAME_LOAD * other.loads[index]!);
  const slower = (one: Point, other: Point): boolean =>
    one.times.some((time, index) => {
      const noise = noiseOf(Math.min(one.counts[index]!, other.counts[index]!));
      return time > (CHANGED + 2 * noise) * other.times[index]!;
    });
  const mostly = (pairs: (readonly [Point, Point])[]): boolean => {
    const comparable = pairs.filter((pair) => noBusier(...pair));
    return 2 * comparable.filter((pair) => slower(...pair)).length > comparable.length;
  };
  return mostly(points.map((old) => [point, old])) || mostly(points.map((old) => [old, point]));
}

/** Whether some tier has more load than at any of the points, which is where a queue would show. */
export function isBusiest(points: readonly Point[], { loads }: Point): boolean {
  return loads.some((load, index) => points.every((old) => load > SAME_LOAD * old.loads[index]!));
}

/** Oldest first. The point that makes room is the one most like a later one, so that the range of loads is kept. */
export function withPoint(points: readonly Point[], point: Point): Point[] {
  const all = [...points.filter(({ seenAt }) => seenAt > point.seenAt - LIFE), point];
  if (all.length <= MOST_POINTS) return all;
  const gaps = all.map((one, at) => Math.min(...all.slice(at + 1).map((later) => distance(one, later))));
  return all.toSpliced(gaps.indexOf(Math.min(...gaps)), 1);
}

function distance(one: Point, other: Point): number {
  return Math.max(...one.loads.map((load, index) => Math.abs(difference(load, other.loads[index]!))));
}

/** By what share the first is above the second: between -2 and 2, and the same either way round. */
export function difference(one: number, other: number): number {
  return one === other ? 0 : (2 * (one - other)) / (one + other);
}
