/** Numbers as spreadsheets write them in different countries: 1,234.5 and 1.234,5 and 1 234,5. */
import { cellError, type Column } from './column.js';
import type { DecimalMark } from './notation.js';

function notation(decimal: string, grouping: string): RegExp {
  const whole = String.raw`\d+|[1-9]\d{0,2}(?:[${grouping}'’\s]\d{3})+`;
  return new RegExp(String.raw`^[+-]?(?:(?:${whole})(?:[${decimal}]\d*)?|[${decimal}]\d+)(?:e[+-]?\d+)?$`, 'i');
}

const NOTATIONS: Record<DecimalMark, RegExp> = { point: notation('.', ','), comma: notation(',', '.') };

export function looksLikeNumber(text: string): boolean {
  return NOTATIONS.point.test(text) || NOTATIONS.comma.test(text);
}

function read(text: string, mark: DecimalMark): number {
  if (!NOTATIONS[mark].test(text)) return NaN;
  return Number(text.replaceAll(mark === 'point' ? /[,'’\s]/g : /[.'’\s]/g, '').replace(',', '.'));
}

export interface DecimalHints {
  decimal?: DecimalMark;
  /** The file's separator. Between commas, 1.234 has a decimal point. */
  separator: string;
}

/**
 * Reads `texts`, the numeric part of each of the column's cells, with the one decimal mark that fits them all.
 * An undefined text stays undefined.
 */
export function readNumbers<Text extends string | undefined>(
  column: Column,
  texts: Text[],
  { decimal, separator }: DecimalHints,
): (number | Exclude<Text, string>)[] {
  const readAll = (mark: DecimalMark): (number | Exclude<Text, string>)[] =>
    texts.map((text) => (text === undefined ? (text as Exclude<Text, string>) : read(text, mark)));
  const readings = (decimal ? [decimal] : (['point', 'comma'] as const)).map(readAll);
  const [first, second] = readings.filter((values) => !values.some(Number.isNaN));
  if (!first) {
    const index = Math.max(...readings.map((values) => values.findIndex(Number.isNaN)));
    const like = decimal ? `with a decimal ${decimal}` : 'in the notation of the rows above it';
    throw cellError(column, index, `is not a number ${like}`);
  }
  const doubtful = second
    ? texts.findIndex((text, index) => first[index] !== second[index] && (separator !== ',' || text!.includes(',')))
    : -1;
  if (doubtful < 0) return first;
  const fix = `give --decimal point for ${first[doubtful]}, or --decimal comma for ${second![doubtful]}`;
  throw cellError(column, doubtful, `can be read in two ways: ${fix}`);
}
