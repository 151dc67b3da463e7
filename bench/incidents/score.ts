/** Compares a run with the same story on fixed counts. */
import { mean } from '../statistics.js';
import { minutesMissed, type Frame } from '../../testbed/world/play.js';

/** A run whose last minutes are mostly missed, though fixed counts are healthy in them, has stayed broken. */
const LAST_MINUTES = 10;
/** The cost is compared with that of a calm run in the last minutes of this many after an incident. */
export const MINUTES_AFTER = 60;
/** Replicas may be kept for a load that came this many minutes before. */
const REMEMBERED_MINUTES = 30;

export interface Score {
  readonly minutesMissed: number;
  /** Those in which fixed counts were healthy. */
  readonly minutesCaused: number;
  /** Against fixed counts. */
  readonly cost: number;
  /** The longest that it went on missing, in minutes, while fixed counts were healthy. */
  readonly behind: number;
  readonly staysBroken: boolean;
}

export function score(run: readonly Frame[], fixed: readonly Frame[]): Score {
  const worse = run.filter((frame, index) => frame.missed && !fixed[index]!.missed);
  const frameLength = run[0]!.minute;
  let [behind, since] = [0, 0];
  for (const [index, { minute }] of worse.entries()) {
    // A moment's relief is no recovery.
    if (minute - (worse[index - 1]?.minute ?? -Infinity) > 1) since = minute - frameLength;
    behind = Math.max(behind, minute - since);
  }
  const last = worse.filter(({ minute }) => minute > run.at(-1)!.minute - LAST_MINUTES);
  return {
    minutesMissed: minutesMissed(run),
    minutesCaused: minutesMissed(worse),
    cost: mean(run.map(({ cost }) => cost)) / mean(fixed.map(({ cost }) => cost)),
    behind,
    staysBroken: minutesMissed(last) > LAST_MINUTES / 2,
  };
}

/**
 * The most by which any tier exceeded what its load needed. That is the count on which it met the incident (before then, its
 * first count), raised in proportion to the requests and to the CPU time of each.
 */
export function peakOf(run: readonly Frame[], first: readonly number[], start: number): number {
  const before = run.findLast(({ minute }) => minute <= start)!;
  let peak = 0;
  for (const [index, { minute, counts, demands }] of run.entries()) {
    if (counts.every((count, tier) => count <= (run[index - 1]?.counts[tier] ?? 0))) continue;
    const lately = run.filter((frame) => frame.minute <= minute && frame.minute > minute - REMEMBERED_MINUTES);
    const [base, rate] = minute > start ? [before.counts, before.rate] : [first, run[0]!.rate];
    const risen = Math.max(1, ...lately.map((frame) => frame.rate / rate));
    for (const [tier, count] of counts.entries()) {
      const needed = (base[tier]! * risen * demands[tier]!) / run[0]!.demands[tier]!;
      peak = Math.max(peak, count / Math.ceil(needed - 1e-9));
    }
  }
  return peak;
}

/** The cost an hour after an incident's `end`, against that of the same story with no incident. */
export function costAfter(run: readonly Frame[], calm: readonly Frame[], end: number): number {
  const costOf = (frames: readonly Frame[]): number =>
    mean(
      frames
        .filter(({ minute }) => minute > end + MINUTES_AFTER - LAST_MINUTES && minute <= end + MINUTES_AFTER)
        .map(({ cost }) => cost),
    );
  return costOf(run) / costOf(calm);
}
