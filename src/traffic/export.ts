/** What every kind of export is first turned into, and how it becomes a recording. */
import type { Seconds } from '../api/duration.js';
import { CommandError } from '../text/error.js';
import { quoted } from '../text/format.js';
import { chooseSeries } from './choose.js';
import { asRates } from './meaning.js';
import type { ExportOptions } from './notation.js';
import type { Point, Series } from './series.js';
import type { Recording } from './recording.js';
import { sumOf } from './sum.js';
import { inUtc } from './zones.js';

export interface Export {
  /** How messages name the file. */
  file: string;
  series: Series[];
  /** Unix times, a clock's readings in a zone that the file does not settle, or the time since some start. */
  times: 'unix' | 'local' | 'elapsed';
  notes: string[];
}

export function recordingOf({ file, series, times, notes }: Export, options: ExportOptions): Recording {
  const chosen = chooseSeries(file, series, options);
  const zoned = times === 'local' ? inUtc(chosen.series, options.timeZone) : { series: chosen.series, notes: [] };
  const ordered = zoned.series.map((each) => ({ ...each, points: inOrder(file, each, times) }));
  const rates = asRates(file, ordered, options.values);
  const sum = sumOf(rates.series);
  return {
    source: file,
    dated: times !== 'elapsed',
    zoneUnknown: times === 'local' && options.timeZone === undefined && zoned.notes.length === 0,
    samples: sum.points.map(({ time, value }) => ({ time, rate: value })),
    notes: [notes, chosen.notes, zoned.notes, rates.notes, sum.notes].flat(),
  };
}

/** Sorted by time, without the points that repeat another. */
function inOrder(file: string, { name, points }: Series, times: Export['times']): Point[] {
  const sorted = points.toSorted((one, other) => one.time - other.time);
  return sorted.filter((point, index) => {
    const previous = sorted[index - 1];
    if (previous?.time !== point.time) return true;
    if (previous.value === point.value) return false;
    throw repeatedTime(file, name, point.time, [previous.line, point.line], times);
  });
}

function repeatedTime(
  file: string,
  name: string,
  time: Seconds,
  [first, second]: (number | undefined)[],
  times: Export['times'],
): CommandError {
  if (second === undefined) return new CommandError(`${file}: ${quoted(name)} has two values for the time ${time}`);
  const zone = times === 'local' ? ', or give --time-zone if the clocks went back' : '';
  const fix = `export the times in full and a column that names each row's series${zone}`;
  return new CommandError(`${file}:${second}: the same time is also on line ${first}, with another value: ${fix}`);
}
