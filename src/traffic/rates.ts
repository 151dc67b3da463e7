/** A column of rates, with the units and the marks for missing data that Grafana and spreadsheets write. */
import { CommandError } from '../text/error.js';
import { quoted } from '../text/format.js';
import { cellError, type Column } from './column.js';
import { looksLikeNumber, readNumbers, type DecimalHints } from './numbers.js';

const MISSING = /^(|-|–|null|nan|n\/?a|#n\/a|none|undefined|no data)$/i;
const MULTIPLES: Record<string, number> = { k: 1e3, K: 1e3, M: 1e6, Mil: 1e6 };
const NUMBER_AND_UNIT = /^(.*?\d[.,]?)\s*(Mil|[kKM])?\s*([a-zA-Z/][a-zA-Z/ ]*)?$/;

/** The seconds over which a unit counts its requests. */
const PERIODS: [unit: RegExp, seconds: number][] = [
  [/(\/|per[ _-]?)(s|sec|second)\b|\b(r|req|q|o)ps\b/i, 1],
  [/(\/|per[ _-]?)(m|min|minute)\b|\b(r|req|q|o)pm\b/i, 60],
  [/(\/|per[ _-]?)(h|hr|hour)\b/i, 3600],
];
const COUNTED = /^((req|request|op|call|event|c)s? ?)?(\/|per )[a-z]+$|^[a-z]+p[sm]$/i;

function periodOf(unit: string): number | undefined {
  return PERIODS.find(([pattern]) => pattern.test(unit))?.[1];
}

export function looksLikeRate(cell: string): boolean {
  return looksLikeNumber(NUMBER_AND_UNIT.exec(cell)?.[1] ?? '');
}

/** Requests a second, or undefined where the file has no value. */
export function readRates(column: Column, hints: DecimalHints): (number | undefined)[] {
  // A title may be a PromQL query, whose label values, such as path="/m", are no units.
  const titlePeriod = periodOf(column.title.replaceAll(/\{.*\}/g, '')) ?? 1;
  const parts = column.cells.map((cell, index) => {
    if (MISSING.test(cell)) return undefined;
    const [, number = '', multiple = '', unit] = NUMBER_AND_UNIT.exec(cell) ?? [];
    if (!looksLikeNumber(number)) throw cellError(column, index, 'is not a rate: write a number, or nothing for a gap');
    const period = unit === undefined ? titlePeriod : COUNTED.test(unit) && periodOf(unit);
    if (!period) throw cellError(column, index, 'is not in a unit of requests, such as req/s or req/min');
    return { number, multiple: MULTIPLES[multiple] ?? 1, period };
  });
  const texts = parts.map((part) => part?.number);
  if (texts.every((text) => text === undefined)) {
    throw new CommandError(`${column.file}: the column ${quoted(column.title)} has no values`);
  }
  return readNumbers(column, texts, hints).map((value, index) => {
    if (value === undefined) return undefined;
    if (value < 0 || value === Infinity)
      throw cellError(column, index, 'is not a rate: it must be finite, and 0 or more');
    return (value * parts[index]!.multiple) / parts[index]!.period;
  });
}
