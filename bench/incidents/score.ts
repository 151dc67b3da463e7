/** Compares a run with the same story on fixed counts. */
import { mean } from '../statistics.js';
import { minutesMissed, type Frame } from '../../testbed/world/play.js';

/** A run whose last minutes are mostly missed, though fixed counts are healthy in them, has stayed broken. */
const LAST_MINUTES = 10;

export interface Score {
  readonly minutesMissed: number;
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
    cost: mean(run.map(({ cost }) => cost)) / mean(fixed.map(({ cost }) => cost)),
    behind,
    staysBroken: minutesMissed(last) > LAST_MINUTES / 2,
  };
}
