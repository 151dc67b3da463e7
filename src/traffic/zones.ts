/** Turns a clock's readings, which skip an hour in spring and repeat one in autumn, into Unix times. */
import type { Seconds } from '../api/duration.js';
import { DAY } from '../text/format.js';
import { usualStepOf, type Point, type Series } from './series.js';

const HOUR: Seconds = 3600;
/** Clocks change only at whole quarters of an hour. */
const QUARTER: Seconds = 900;

/** One zone for each of the common rules for when clocks change. */
const USUAL_ZONES = [
  'Europe/Berlin',
  'Europe/London',
  'Europe/Athens',
  'America/New_York',
  'Australia/Sydney',
  'Pacific/Auckland',
  'Asia/Jerusalem',
  'America/Santiago',
  'Africa/Cairo',
];

class Zone {
  readonly name: string;
  readonly #format: Intl.DateTimeFormat;
  readonly #offsets = new Map<number, Seconds>();

  constructor(name: string) {
    this.name = name;
    this.#format = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
  }

  /** The times at which the clock shows this, earliest first: none in the hour that it skips, and two in the one that it repeats. */
  timesAt(reading: Seconds): Seconds[] {
    const midnight = Math.floor(reading / DAY) * DAY;
    const [before, after] = [this.#offsetAt(midnight - DAY), this.#offsetAt(midnight + 2 * DAY)];
    if (before === after) return [reading - before];
    return [before, after]
      .filter((offset) => this.#offsetAt(reading - offset) === offset)
      .map((offset) => reading - offset);
  }

  /** A reading that the clock skips is taken as if it had not yet changed. */
  resolve(points: Point[]): Point[] {
    let latestRepeated = -Infinity;
    return points.map((point) => {
      const [first = point.time - this.#offsetAt(point.time - DAY), second] = this.timesAt(point.time);
      if (second === undefined) return { ...point, time: first };
      const isAgain = point.time <= latestRepeated;
      latestRepeated = Math.max(latestRepeated, point.time);
      return { ...point, time: isAgain ? second : first };
    });
  }

  #offsetAt(time: Seconds): Seconds {
    const quarter = Math.floor(time / QUARTER);
    if (!this.#offsets.has(quarter)) {
      const text = this.#format.format(quarter * QUARTER * 1000);
      const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(text) ?? [];
      this.#offsets.set(quarter, Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * 60));
    }
    return this.#offsets.get(quarter)!;
  }
}

/** With no zone given, the readings are UTC, unless they skip or repeat just the hour that some zone's clocks do. */
export function inUtc(series: Series[], given: string | undefined): { series: Series[]; notes: string[] } {
  const oldestFirst = series.map((each) =>
    each.points[0]!.time > each.points.at(-1)!.time ? { ...each, points: each.points.toReversed() } : each,
  );
  const zone = given === undefined ? zoneThatFits(oldestFirst) : new Zone(given);
  if (!zone) return { series, notes: [] };
  const note = `The clocks change as they do in ${zone.name}, so that zone is assumed. If it is another, give --time-zone.`;
  return {
    series: oldestFirst.map((each) => ({ ...each, points: zone.resolve(each.points) })),
    notes: given === undefined ? [note] : [],
  };
}

function zoneThatFits(series: Series[]): Zone | undefined {
  const step = usualStepOf(series);
  const [repeated, skipped] = [new Set<Seconds>(), new Set<Seconds>()];
  for (const { points } of series) {
    for (let index = 1; index < points.length; index++) {
      const [before, { time }] = [points[index - 1]!.time, points[index]!];
      if (time <= before && time > before - HOUR) repeated.add(time);
      if (Math.abs(time - before - HOUR - step) < step / 2 && step <= HOUR) skipped.add(before + step).add(time - step);
    }
  }
  if (repeated.size + skipped.size === 0) return undefined;
  const explains = (zone: Zone): boolean => {
    const skips = [...skipped].filter((reading) => zone.timesAt(reading).length === 0);
    return skips.length > 0 || [...repeated].some((reading) => zone.timesAt(reading).length === 2);
  };
  const showsAll = (zone: Zone): boolean =>
    series.every(({ points }) => points.every(({ time }) => zone.timesAt(time).length > 0));
  return USUAL_ZONES.map((name) => new Zone(name)).find((zone) => explains(zone) && showsAll(zone));
}
