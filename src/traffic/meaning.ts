/** What an export's values are: requests a second, requests in each period, or a counter that only grows. */
import type { Seconds } from '../api/duration.js';
import { CommandError } from '../text/error.js';
import { quoted, span } from '../text/format.js';
import { counterRates, countFalls, isRamp, looksCumulative } from './counter.js';
import type { ValueKind } from './notation.js';
import { usualStepOf, type Series } from './series.js';
import { periodInTitle } from './units.js';

/** The seconds over which each value counts its requests, or the kind that depends on the other rows. */
type Meaning = Seconds | 'per-row' | 'counter';

const PERIODS = { 'per-second': 1, 'per-minute': 60, 'per-hour': 3600 };
/** Fewer values may well rise throughout by chance. */
const TELLING_LENGTH = 10;

const RATE = /\bi?rate\(|\bas_rate\b|\bper_second\(|^rate$/im;
const COUNT_QUERY = /\b(increase|count_over_time)\(|\bas_count\b|\brollup\(sum\b/i;
const COUNTER_NAME = /_(total|count)\b|\b(counter|cumulative)\b/i;
const COUNT_WORD = /(?<![\w/-])(\w*[a-z]Count|[Cc]ount|COUNT|[Hh]its)(?![\w/-])/;

/** Each series must be in order of time. */
export function asRates(
  file: string,
  series: Series[],
  given: ValueKind | undefined,
): { series: Series[]; notes: string[] } {
  const step = usualStepOf(series);
  const shape = { cumulative: looksCumulative(series), step };
  const notes = new Set<string>();
  const rates = series.map((each) => {
    const meaning = given ? meaningOf(given) : (each.period ?? infer(file, each, shape));
    if (meaning === 'counter') {
      notes.add(counterNote(countFalls(series)));
      return { ...each, points: counterRates(each.points, step) };
    }
    const period = meaning === 'per-row' ? step : meaning;
    if (period === 1) return each;
    if (!given) notes.add(`Each value is read as the requests in ${span(period)}. If it is not, give --values.`);
    return { ...each, points: each.points.map(({ time, value }) => ({ time, value: value / period })) };
  });
  return { series: rates, notes: [...notes] };
}

function meaningOf(kind: ValueKind): Meaning {
  return kind === 'per-row' || kind === 'counter' ? kind : PERIODS[kind];
}

function counterNote(falls: number): string {
  const resets = falls === 0 ? '' : ` It was reset ${falls === 1 ? 'once' : `${falls} times`}.`;
  return `The values are read as a counter, so the rate is how fast it grows.${resets}`;
}

function infer(file: string, series: Series, shape: { cumulative: boolean; step: Seconds }): Meaning {
  const { name, points } = series;
  // A label's value, such as path="/count", says nothing of the values.
  const about = series.about.replaceAll(/\{.*\}/g, '');
  const doubt = (other: string, kind: ValueKind): CommandError =>
    new CommandError(
      `${file}: ${quoted(name)} may be requests a second or ${other}: give --values per-second or --values ${kind}`,
    );

  const period = periodInTitle(about);
  if (typeof period === 'number') return period;
  if (period) throw doubt(`requests ${period.replace('-', ' ')}`, period);
  if (RATE.test(about)) return 1;
  if (COUNT_QUERY.test(about)) return 'per-row';
  if (shape.cumulative && COUNTER_NAME.test(about)) return 'counter';
  if (shape.cumulative && points.length >= TELLING_LENGTH && !isRamp(points))
    throw doubt('a counter, since it keeps rising', 'counter');
  const isCount = COUNT_WORD.test(about);
  if (isCount && /\b(Average|Minimum|Maximum) \d+$/m.test(about)) {
    throw new CommandError(`${file}: ${quoted(name)} does not count requests: export CloudWatch's Sum statistic`);
  }
  const areWhole = points.every(({ value }) => Number.isInteger(value));
  if (isCount && areWhole) return 'per-row';
  if (shape.step !== 1 && (isCount || (areWhole && /^sum$/im.test(about)))) {
    throw doubt("the requests in each row's period", 'per-row');
  }
  return 1;
}
