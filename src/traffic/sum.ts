import type { Seconds } from '../api/duration.js';
import { usualStepOf, type Point, type Series } from './series.js';

/** A sample stands for its series for at most this many usual steps. */
const HOLD = 1.5;

/** Adds up series of rates, each in order of time. One that is absent, as a pod's is once it has gone, adds nothing. */
export function sumOf(series: Series[]): { points: Point[]; notes: string[] } {
  if (series.length === 1) return { points: series[0]!.points, notes: [] };
  const step = usualStepOf(series);
  const times = Float64Array.from(new Set(series.flatMap(({ points }) => points.map(({ time }) => time)))).sort();
  const areAligned = times.every((time, index) => index === 0 || !(time - times[index - 1]! < 0.75 * step));

  const totals = new Map<Seconds, number>();
  let holes = 0;
  for (const { points } of series) {
    holes += points.filter(({ time }, index) => (points[index + 1]?.time ?? time) - time > HOLD * step).length;
    for (const { time, value } of areAligned ? points : onGrid(points, times[0]!, step)) {
      totals.set(time, (totals.get(time) ?? 0) + value);
    }
  }
  const points = [...totals].map(([time, value]) => ({ time, value })).sort((one, other) => one.time - other.time);
  const notes =
    holes > 0 ? [`Where a series breaks off and comes back (${holes} in all), it adds nothing meanwhile.`] : [];
  return { points, notes };
}

/** For series that were each scraped at moments of their own: the value that holds at each step from `start`. */
function onGrid(points: Point[], start: Seconds, step: Seconds): Point[] {
  return points.flatMap(({ time, value }, index) => {
    const next = points[index + 1]?.time ?? time + step;
    const first = index === 0 && time - start < step ? 0 : Math.ceil((time - start) / step);
    const end = Math.ceil((Math.min(next, time + HOLD * step) - start) / step);
    return Array.from({ length: end - first }, (_, slot) => ({ time: start + (first + slot) * step, value }));
  });
}
