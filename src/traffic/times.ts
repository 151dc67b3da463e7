/** A column of times: dates, Unix times, or the time since a start. */
import type { Seconds } from '../api/duration.js';
import { offsetOf } from './abbreviations.js';
import { cellError, type Column } from './column.js';
import { looksLikeClock, looksLikeDate, readDate, zoneIn, type DateOrder } from './dates.js';
import type { Export } from './export.js';
import type { TimeFormat } from './notation.js';
import { looksLikeNumber, readNumbers, type DecimalHints } from './numbers.js';

type Unit = Exclude<TimeFormat, DateOrder>;

const UNITS: Record<Unit, { seconds: number; title: RegExp }> = {
  ms: { seconds: 1e-3, title: /\b(ms|millis(econds?)?)\b/i },
  seconds: { seconds: 1, title: /\b(s|secs?|seconds?)\b/i },
  minutes: { seconds: 60, title: /\b(mins?|minutes?)\b/i },
  hours: { seconds: 3600, title: /\b(h|hours?)\b/i },
  days: { seconds: 86_400, title: /\bdays?\b/i },
};

/** Unix times from this one (in 1973) up are told from a count of seconds, and from their own multiples of 1,000. */
const EARLIEST_UNIX_TIME = 1e8;
/** Spreadsheets count days from 30 December 1899. These are the years 1954 to 2119. */
const SPREADSHEET_DAYS = { from: 20_000, to: 80_000 };

export interface Times {
  times: Seconds[];
  kind: Export['times'];
}

export function looksLikeTime(cell: string): boolean {
  return looksLikeNumber(cell) || looksLikeDate(cell) || looksLikeClock(cell);
}

export function readTimes(column: Column, hints: DecimalHints & { timeFormat?: TimeFormat }): Times {
  const first = column.cells[0]!;
  const kind = [looksLikeNumber, looksLikeDate].find((looksLike) => looksLike(first));
  if (!kind && looksLikeClock(first)) throw cellError(column, 0, 'has no date: export full dates, or seconds from 0');
  const odd = kind ? column.cells.findIndex((cell) => !kind(cell)) : 0;
  if (odd >= 0) {
    throw cellError(column, odd, 'is not a time like the others: fix or remove the row, or choose a --time-column');
  }
  const { timeFormat } = hints;
  const isOrder = timeFormat === 'dmy' || timeFormat === 'mdy';
  if (timeFormat && isOrder !== (kind === looksLikeDate)) {
    throw cellError(column, 0, `does not fit --time-format ${timeFormat}`);
  }
  return kind === looksLikeDate
    ? readDates(column, isOrder ? [timeFormat] : ['dmy', 'mdy'])
    : readCounts(column, readNumbers(column, column.cells, hints), isOrder ? undefined : timeFormat);
}

function readDates(column: Column, orders: DateOrder[]): Times {
  const readings = orders.map((order) => column.cells.map((cell) => readDate(cell, order)));
  const [first, second] = readings.filter((times) => !times.some(Number.isNaN));
  if (!first) {
    throw cellError(column, Math.max(...readings.map((times) => times.findIndex(Number.isNaN))), 'is not a real date');
  }
  if (!second) return withZones(column, first);
  // Within one day, the order changes the date but not the replay.
  const shift = second[0]! - first[0]!;
  const doubtful = first.findIndex((time, index) => Math.abs(second[index]! - time - shift) > 1);
  if (doubtful < 0) return { ...withZones(column, first), ...(shift !== 0 && { kind: 'elapsed' }) };
  throw cellError(column, doubtful, 'may start with the day or the month: give --time-format dmy or --time-format mdy');
}

/** If an abbreviation is unknown or shared by several countries, the dates are taken as a clock's readings. */
function withZones(column: Column, times: Seconds[]): Times {
  const zones = column.cells.map(zoneIn);
  const all = new Set(zones);
  const isOpen = [...all].some((zone) => offsetOf(zone, all) === undefined && (zone !== '' || all.size === 1));
  if (isOpen) return { times, kind: 'local' };
  return { times: times.map((time, row) => time - 3600 * (offsetOf(zones[row]!, all) ?? 0)), kind: 'unix' };
}

function readCounts(column: Column, counts: number[], given: Unit | undefined): Times {
  const start = counts[0]!;
  if (start > EARLIEST_UNIX_TIME * 1e12) throw cellError(column, 0, 'is too large for a time');
  if (start >= EARLIEST_UNIX_TIME && !given) {
    const perSecond = [1e9, 1e6, 1e3].find((factor) => start >= EARLIEST_UNIX_TIME * factor) ?? 1;
    return { times: counts.map((count) => count / perSecond), kind: 'unix' };
  }
  const words = column.title.replaceAll('_', ' ');
  const unit = given ?? (Object.keys(UNITS) as Unit[]).find((name) => UNITS[name].title.test(words));
  const spansDays = Math.abs(counts.at(-1)! - start) < counts.length / 10;
  if (!unit && start > SPREADSHEET_DAYS.from && start < SPREADSHEET_DAYS.to && spansDays) {
    throw cellError(
      column,
      0,
      "may be a spreadsheet's count of days: give --time-format days or --time-format seconds",
    );
  }
  const { seconds } = UNITS[unit ?? 'seconds'];
  // A fraction of a day or an hour has too few digits to hit the second.
  const times = counts.map((count) => (seconds > 60 ? Math.round(count * seconds) : count * seconds));
  return { times, kind: unit !== 'days' && times[0]! >= EARLIEST_UNIX_TIME ? 'unix' : 'elapsed' };
}
