/** Counters, which only grow until their process restarts. Each series must be in order of time. */
import type { Seconds } from '../api/duration.js';
import type { Point, Series } from './series.js';

/** A counter rises at least this many times for each reset. A rate falls about as often as it rises. */
const RISES_PER_RESET = 8;
/** The count after a reset is believed if its rate is within this factor of the rate before. */
const PLAUSIBLE = 2;

function countSteps(series: Series[], isCounted: (before: number, after: number) => boolean): number {
  const countIn = ({ points }: Series): number =>
    points.filter(({ value }, index) => index > 0 && isCounted(points[index - 1]!.value, value)).length;
  return series.reduce((sum, each) => sum + countIn(each), 0);
}

export function countFalls(series: Series[]): number {
  return countSteps(series, (before, after) => after < before);
}

/** A rate that steps up now and then is level for most of the time, which a counter under traffic is not. */
export function looksCumulative(series: Series[]): boolean {
  const rises = (some: Series[]): number => countSteps(some, (before, after) => after > before);
  const isBusy = series.some((each) => rises([each]) > (each.points.length - 1) / 4);
  return isBusy && rises(series) >= RISES_PER_RESET * countFalls(series);
}

/** A load test's rate may rise throughout too. But no counter of requests has fractions, or grows in even steps. */
export function isRamp(points: Point[]): boolean {
  const steps = points.slice(1).map(({ value }, index) => value - points[index]!.value);
  return points.some(({ value }) => !Number.isInteger(value)) || steps.every((step) => Math.abs(step - steps[0]!) <= 1);
}

/** As with `rate()`, each time gets the growth up to it. The first has none, and takes the second's. */
export function counterRates(points: Point[], step: Seconds): Point[] {
  const rates: Point[] = [];
  for (let index = 1; index < points.length; index++) {
    const [before, { time, value }] = [points[index - 1]!, points[index]!];
    const elapsed = time - before.time;
    const rate = value >= before.value ? (value - before.value) / elapsed : afterReset(value / elapsed, rates.at(-1));
    if (rate === undefined) continue;
    if (rates.length === 0) rates.push({ time: points[0]!.time, value: rate });
    // Across a gap, the growth is still known, and is spread evenly.
    const slices = Math.min(Math.max(Math.round(elapsed / step), 1), points.length);
    for (let left = slices - 1; left >= 0; left--) rates.push({ time: time - (left * elapsed) / slices, value: rate });
  }
  return rates;
}

/** A fall may also be a sum that lost one pod, or a restart late in the step. Then the last rate holds. */
function afterReset(rate: number, last: Point | undefined): number | undefined {
  return last && rate <= last.value * PLAUSIBLE && rate >= last.value / PLAUSIBLE ? rate : last?.value;
}
