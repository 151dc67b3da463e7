/** A column of values, with the units and the marks for missing data that Grafana and spreadsheets write. */
import type { Seconds } from '../api/duration.js';
import { cellError, type Column } from './column.js';
import { looksLikeNumber, readNumbers, type DecimalHints } from './numbers.js';
import { periodOfUnit } from './units.js';

const MISSING = /^(|-|–|null|nan|n\/?a|#n\/a|none|undefined|no data)$/i;
const MULTIPLES: Record<string, number> = { k: 1e3, K: 1e3, M: 1e6, Mil: 1e6, Bil: 1e9 };
const NUMBER_AND_UNIT = /^(.*?\d[.,]?)\s*([MB]il|[kKM])?\s*([a-zA-Z/][a-zA-Z/ ]*)?$/;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function looksLikeValue(cell: string): boolean {
  return looksLikeNumber(NUMBER_AND_UNIT.exec(cell)?.[1] ?? '');
}

/** A value is undefined where the file has none. If cells have units, all are given for the `period` of the first. */
export function readValues(column: Column, hints: DecimalHints): { values: (number | undefined)[]; period?: Seconds } {
  const parts = column.cells.map((cell, index) => {
    if (isMissing(cell)) return undefined;
    const [, number = '', multiple = '', unit] = NUMBER_AND_UNIT.exec(cell) ?? [];
    if (!looksLikeNumber(number)) throw cellError(column, index, 'is not a rate: write a number, or nothing for a gap');
    const period = unit === undefined ? undefined : periodOfUnit(unit);
    if (unit && !period) throw cellError(column, index, 'is not in a unit of requests, such as req/s or req/min');
    return { number, multiple: MULTIPLES[multiple] ?? 1, period };
  });
  const period = parts.find((part) => part?.period)?.period;
  const texts = parts.map((part) => part?.number);
  const values = readNumbers(column, texts, hints).map((value, index) => {
    if (value === undefined) return undefined;
    if (value < 0 || value === Infinity)
      throw cellError(column, index, 'is not a rate: it must be finite, and 0 or more');
    const part = parts[index]!;
    return value * part.multiple * (part.period ? period! / part.period : 1);
  });
  return { values, period };
}
