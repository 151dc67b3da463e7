/** Whether a workload's calls come from the entry point's, judged by how the two rates move. */
import type { Seconds } from '../api/duration.js';
import { alongside, fitLine, inBlocks, known, mean, variance, variation, type Line } from './statistics.js';
import type { TierTrace } from './trace.js';

/** `perhaps`: the two are in a steady ratio, but nothing shows that the one causes the other. */
export type Verdict = 'yes' | 'perhaps' | 'no';

/** A callee's rate changes by at least this share of the entry point's change, and by at most the inverse. */
const LEAST_RESPONSE = 0.4;

const CLOSE_CORRELATION = 0.8;
const SAME_SHAPE = 0.97;

/** A smaller variation is rounding. */
const STILL = 0.002;

/** What windows that do not line up add to the variation of a ratio. */
const MISALIGNMENT = 0.02;

/** Two services are not scraped at the same instants, which matters less over several windows. */
export function blockSize(points: number): number {
  return Math.max(1, Math.min(3, Math.floor(points / 24)), Math.floor(points / 90));
}

const relative = (values: number[]): number[] => {
  const centre = mean(values);
  return values.map((value) => value / centre);
};

/** What is left of a series without its slow movements, such as the daily cycle that unrelated services share. */
const wiggles = (values: number[]): number[] =>
  values.map((value, at) => value - ((values[at - 1] ?? NaN) + (values[at + 1] ?? NaN)) / 2);

const ignores = ({ slope, error }: Line): boolean => slope + 3 * error < LEAST_RESPONSE;

export function follows(entry: TierTrace, other: TierTrace, window: Seconds): Verdict {
  const size = blockSize(known(entry.rate).length);
  const entering = inBlocks(alongside(entry.rate, other.rate), size);
  const called = inBlocks(alongside(other.rate, entry.rate), size);
  if (!(mean(called) > 0)) return 'no';
  const [x, y] = [relative(entering), relative(called)];
  const line = fitLine(x, y);
  const moved = variation(x) > STILL;
  if (moved && ignores(line)) return 'no';
  const quick = fitLine(wiggles(x), wiggles(y));
  const apart = Math.sqrt(variance(wiggles(x))) > STILL && size > 1 && quick.slope + 2 * quick.error < LEAST_RESPONSE;
  // Its slow movements may be all but the same, as for a service that is fed through a queue.
  if (apart) return line.correlation >= SAME_SHAPE ? 'perhaps' : 'no';

  const responds = moved && line.slope - 2 * line.error > LEAST_RESPONSE / 2 && line.slope < 1 / LEAST_RESPONSE;
  if (responds && line.correlation >= CLOSE_CORRELATION) return 'yes';
  const countingNoise = Math.sqrt((1 / mean(entering) + 1 / mean(called)) / (size * window));
  const steadyRatio = variation(y.map((value, at) => value / x[at]!)) <= 2 * countingNoise + MISALIGNMENT;
  if (!steadyRatio) return 'no';
  return responds ? 'yes' : 'perhaps';
}

/** A caller's rate moves with the entry point's too, but its time is longer, and contains the entry point's. */
export function isCallerOf(other: TierTrace, entry: TierTrace): boolean {
  if (!(mean(other.time) > mean(entry.time)) || variation(entry.time) <= STILL) return false;
  const { slope, error } = fitLine(entry.time, other.time);
  const calls = mean(entry.rate) / mean(other.rate);
  return Math.abs(slope / calls - 1) < 0.4 && error < 0.2 * slope;
}
