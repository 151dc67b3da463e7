import { formatDuration, type Seconds } from '../api/duration.js';
import { SimulationError } from './error.js';

/** User requests a second. Each rate holds until the next time, and the last for as long as the one before it. */
export interface Trace {
  /** Rising, from any origin, with any steps. */
  readonly times: ArrayLike<Seconds>;
  readonly rates: ArrayLike<number>;
  /** The Unix time of the first row, which schedules go by. Default: 0. */
  readonly start?: Seconds;
}

const SHORTEST: Seconds = 5 * 60;
const LONGEST: Seconds = 400 * 24 * 3600;

export function durationOf({ times }: Trace): Seconds {
  const last = times[times.length - 1]!;
  return last - times[0]! + (last - times[times.length - 2]!);
}

export function checkTrace(trace: Trace): void {
  const { times, rates } = trace;
  if (times.length < 2 || rates.length !== times.length) {
    throw new SimulationError('the trace needs at least two rows, each with a time and a rate');
  }
  for (let row = 0; row < times.length; row++) {
    if (!Number.isFinite(times[row]) || (row > 0 && times[row]! <= times[row - 1]!)) {
      throw new SimulationError(`the trace's times must rise, but row ${row + 1} has ${times[row]}`);
    }
    if (!Number.isFinite(rates[row]) || rates[row]! < 0) {
      throw new SimulationError(`the trace's rates must be finite and 0 or more, but row ${row + 1} has ${rates[row]}`);
    }
  }
  const duration = durationOf(trace);
  const covers = `the trace covers ${formatDuration(duration)}`;
  if (duration < SHORTEST) throw new SimulationError(`${covers}, and a replay needs ${formatDuration(SHORTEST)}`);
  if (duration > LONGEST) throw new SimulationError(`${covers}, and the most is 400 days: are its times in seconds?`);
}

/** Gives the mean rate between two times, counted from the trace's start. Calls must not go back in time. */
export function rateReader({ times, rates }: Trace): (from: Seconds, to: Seconds) => number {
  const endOf = (row: number): Seconds => (row + 1 < times.length ? times[row + 1]! - times[0]! : Infinity);
  let row = 0;
  return (from, to) => {
    while (endOf(row) <= from) row++;
    if (endOf(row) >= to) return rates[row]!;
    let requests = 0;
    for (let at = from, next = row; at < to; at = endOf(next++)) {
      requests += rates[next]! * (Math.min(endOf(next), to) - at);
    }
    return requests / (to - from);
  };
}
