/** Splits a CSV file into its header and its rows of data, whatever its separator and whatever stands above them. */
import { CsvError, parse, type Info } from 'csv-parse/sync';
import { CommandError } from '../text/error.js';
import type { TextFile } from '../text/read.js';
import { looksLikeDate } from './dates.js';
import { looksLikeTime } from './times.js';
import { looksLikeValue } from './values.js';

const SEPARATORS = [',', ';', '\t', '|', ' '];
/** How many rows at the top of a file are tried with each separator. */
const SAMPLE_ROWS = 100;
/** Under the data may stand this many rows of totals, means and the like. */
const MOST_CLOSING_ROWS = 5;

export interface Row {
  line: number;
  cells: string[];
}

export interface Sheet {
  separator: string;
  /** The rows over the header. */
  above: string[][];
  /** Empty if the file has no header. */
  header: string[];
  rows: Row[];
  /** The rows under the data, such as a spreadsheet's total. */
  closing: Row[];
}

export function readSheet(file: TextFile): Sheet {
  const [, declared] = /^"?sep=(.)/i.exec(file.text) ?? [];
  const separator = declared ?? likeliestSeparator(file);
  const all = split(file, separator);
  const firstData = all.findIndex(isData);
  if (firstData < 0) {
    throw new CommandError(
      `${file.name} has no row with a time and a rate, such as "2026-01-31 12:00:00,412.5" or "60,412.5"`,
    );
  }
  // A header of status codes looks like data too, so the rows after it say where the time stands and what it looks like.
  const sample = all.slice(firstData, firstData + SAMPLE_ROWS).filter(isData);
  const { cells: typical } = sample[sample.length >> 1]!;
  const at = timeIndex(typical);
  const isTime = looksLikeDate(typical[at]!) ? looksLikeDate : looksLikeTime;
  const hasTime = ({ cells }: Row): boolean => isTime(cells[at] ?? '');
  const first = all.findIndex((row) => hasTime(row) && isData(row));
  // Rows with a time but no usable rate, just above the first good one, are data too.
  const start = all.slice(0, first).findLastIndex((row) => !hasTime(row) && !isTime(row.cells[0]!)) + 1;
  const top = all.slice(0, start).map(({ cells }) => cells);
  const last = top.at(-1) ?? [];
  const header = last.filter(Boolean).length > 1 || last[0] === '' ? last : [];
  const repeated = header.join('\n');
  const rows = all.slice(start).filter(({ cells }) => !cells[0]!.startsWith('#') && cells.join('\n') !== repeated);
  const end = rows.findLastIndex(({ cells }) => /\d/.test(cells[at] ?? '') && !/^(grand )?total/i.test(cells[0]!)) + 1;
  const closing = rows.splice(Math.max(end, rows.length - MOST_CLOSING_ROWS, 1));
  return { separator, above: header.length > 0 ? top.slice(0, -1) : [], header, rows, closing };
}

/** A rate looks like a time too, so a date goes first. */
function timeIndex(cells: string[]): number {
  const date = cells.findIndex(looksLikeDate);
  return date >= 0 ? date : cells.findIndex(looksLikeTime);
}

function isData({ cells }: Row): boolean {
  const time = timeIndex(cells);
  return time >= 0 && cells.some((cell, index) => index !== time && looksLikeValue(cell));
}

/** A comma also splits `0,5;1,5` into rows that look like data, so on a tie the rarer separator wins. */
function likeliestSeparator(file: TextFile): string {
  const top = { ...file, text: file.text.split('\n', SAMPLE_ROWS).join('\n') };
  const scores = SEPARATORS.map((separator) => {
    const data = split(top, separator, true).filter(isData);
    // Spaces also stand inside dates and before units, so they are the last resort.
    return separator === ' ' ? Math.min(data.length, 0.5) : data.length;
  });
  return SEPARATORS[scores.lastIndexOf(Math.max(...scores))]!;
}

function split(file: TextFile, delimiter: string, lenient: boolean = false): Row[] {
  const rows: Row[] = [];
  const keep = (record: string[], { lines }: Info): null => {
    const cells = record.map((cell) => cell.trim()).filter((cell) => delimiter !== ' ' || cell !== '');
    if (cells.some(Boolean)) rows.push({ line: lines, cells });
    return null;
  };
  try {
    parse(file.text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_error: lenient,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new CommandError(`${file.name}:${(rows.at(-1)?.line ?? 0) + 1}: not valid CSV: ${error.message}`);
  }
  return rows;
}
