/** Reads request rates from a CSV file as people really save one. What is ambiguous is refused, with the option that settles it. */
import { CommandError } from '../text/error.js';
import { listed, quoted } from '../text/format.js';
import { MEBIBYTE, readText } from '../text/read.js';
import { cellError, type Column } from './column.js';
import { looksLikeClock, looksLikeDate } from './dates.js';
import type { CsvOptions } from './notation.js';
import { looksLikeRate, readRates } from './rates.js';
import type { Recording, Sample } from './recording.js';
import { readSheet, type Sheet } from './rows.js';
import { looksLikeTime, readTimes } from './times.js';

const MAX_BYTES = 64 * MEBIBYTE;
const TIME_TITLE = /^_?(t|ts|(date|unix|epoch)?[ _]?time[ _]?(stamp)?|date|epoch)([ _(].*)?$/i;

export async function readCsv(path: string, options: CsvOptions): Promise<Recording> {
  const file = await readText(path, { maxBytes: MAX_BYTES, allowLegacyEncoding: true });
  const sheet = readSheet(file);
  const columns = columnsOf(file.name, sheet);
  const timeColumns = chooseTime(columns, options.timeColumn);
  const rateColumn = chooseRate(columns, timeColumns, options.rateColumn);

  const hints = { ...options, separator: sheet.separator };
  const timeColumn = joined(timeColumns);
  const { times, dated } = readTimes(timeColumn, hints);
  const rates = readRates(rateColumn, hints);
  return { source: file.name, dated, samples: inOrder(timeColumn, times, rates) };
}

function columnsOf(file: string, { header, rows }: Sheet): Column[] {
  const width = header.length || rows[0]!.cells.length;
  const wide = rows.find(({ cells }) => cells.slice(width).some(Boolean));
  if (wide) {
    const cure = 'put quotes around a number that contains the separator';
    throw new CommandError(`${file}:${wide.line}: ${wide.cells.length} cells where ${width} are expected: ${cure}`);
  }
  const lines = rows.map(({ line }) => line);
  return Array.from({ length: width }, (_, index) => ({
    file,
    title: header[index] ?? '',
    cells: rows.map(({ cells }) => cells[index] ?? ''),
    lines,
  }));
}

/** One column, or a date's and that of its time of day. */
function chooseTime(columns: Column[], wanted: string | undefined): Column[] {
  const candidates = columns.filter(({ cells }) => looksLikeTime(cells[0]!));
  const time =
    wanted === undefined
      ? (candidates.find(({ cells }) => looksLikeDate(cells[0]!)) ??
        candidates.find(({ title }) => TIME_TITLE.test(title)) ??
        candidates.find(({ title }) => !isRateTitle(title)) ??
        columns[0]!)
      : named(columns, wanted, '--time-column');
  const clock =
    looksLikeDate(time.cells[0]!) &&
    !time.cells[0]!.includes(':') &&
    columns.find(({ cells }) => looksLikeClock(cells[0]!));
  return clock ? [time, clock] : [time];
}

function isRateTitle(title: string): boolean {
  return title.toLowerCase() === 'rate';
}

function chooseRate(columns: Column[], timeColumns: Column[], wanted: string | undefined): Column {
  const { file } = columns[0]!;
  if (wanted !== undefined) {
    const column = named(columns, wanted, '--rate-column');
    if (timeColumns.includes(column)) throw new CommandError(`--rate-column ${quoted(wanted)} is the times of ${file}`);
    return column;
  }
  const series = columns.filter((column) => !timeColumns.includes(column) && column.cells.some(looksLikeRate));
  const titled = series.filter(({ title }) => isRateTitle(title));
  if (titled.length === 1) return titled[0]!;
  if (series.length === 1) return series[0]!;
  if (series.length === 0) throw new CommandError(`${file} has no column of rates beside its times`);
  const names = listed(series.map((column) => nameOf(column, columns)));
  const cure = 'choose one with --rate-column, or export their sum';
  throw new CommandError(`${file} has ${series.length} series (${names}): ${cure}`);
}

function nameOf(column: Column, columns: Column[]): string {
  return column.title || String(columns.indexOf(column) + 1);
}

function named(columns: Column[], wanted: string, option: string): Column {
  const matches = columns.filter(({ title }) => title === wanted);
  const column = matches.length === 1 ? matches[0] : columns[Number(wanted) - 1];
  if (column) return column;
  const names = listed(columns.map((each) => nameOf(each, columns)));
  const fault = `${option} ${quoted(wanted)} is not one column of ${columns[0]!.file}`;
  throw new CommandError(`${fault}: give one of ${names}, or a position from 1 to ${columns.length}`);
}

function joined([date, clock]: Column[]): Column {
  return clock ? { ...date!, cells: date!.cells.map((cell, index) => `${cell} ${clock.cells[index]}`) } : date!;
}

/** Sorted by time, without the rows that have no rate or that repeat another. */
function inOrder(column: Column, times: number[], rates: (number | undefined)[]): Sample[] {
  const order = [...times.keys()].filter((row) => rates[row] !== undefined).sort((a, b) => times[a]! - times[b]!);
  return order
    .filter((row, position) => {
      const previous = order[position - 1];
      if (previous === undefined || times[previous] !== times[row]) return true;
      if (rates[previous] === rates[row]) return false;
      const cure = 'export one series, with its times in UTC and in full';
      throw cellError(column, row, `is also on line ${column.lines[previous]}, with another rate: ${cure}`);
    })
    .map((row) => ({ time: times[row]!, rate: rates[row]! }));
}
