/** Finds the series in a CSV file: one in each column of values, or several in one, told apart by columns of labels. */
import { CommandError } from '../text/error.js';
import { listed, quoted } from '../text/format.js';
import type { TextFile } from '../text/read.js';
import { isLabel } from './choose.js';
import type { Column } from './column.js';
import { looksLikeClock, looksLikeDate } from './dates.js';
import type { Export } from './export.js';
import type { ExportOptions } from './notation.js';
import type { DecimalHints } from './numbers.js';
import { readSheet, type Sheet } from './rows.js';
import { labelsIn, type Series } from './series.js';
import { looksLikeTime, readTimes } from './times.js';
import { isMissing, looksLikeValue, readValues } from './values.js';

const TIME_TITLE = /^_?(t|ts|(date|unix|epoch)?[ _]?time[ _]?(stamp)?|date|epoch)([ _(].*)?$/i;
const VALUE_TITLE = /^_?(value|rate)( #\w+)?$/i;
/** A column whose cells are what a wide file has for titles. */
const LEGEND_TITLE = /^(series|metric|legend|name|__name__|query|group)$/i;

export function readCsv(file: TextFile, options: ExportOptions): Export {
  const sheet = readSheet(file);
  const columns = columnsOf(file.name, sheet);
  const timeColumns = chooseTime(columns, options.timeColumn);
  const timeColumn = joined(timeColumns);
  const others = columns.filter((column) => !timeColumns.includes(column));
  const possibleLabels = labelsAmong(others, timeColumn.cells);
  const valueColumns = chooseValues(columns, others, possibleLabels, options.rateColumn);
  const labels = possibleLabels.filter((column) => !valueColumns.includes(column));

  const hints = { ...options, separator: sheet.separator };
  const { times, kind } = readTimes(timeColumn, hints);
  const series = valueColumns.flatMap((column) => seriesIn(column, nameOf(column, columns), labels, times, hints));
  const notes = sheet.closing.map(
    ({ line, cells }) => `Line ${line}, ${quoted(cells.find(Boolean)!)}, has no time and is left out.`,
  );
  return { file: file.name, series, times: kind, notes };
}

function columnsOf(file: string, { above, header, rows }: Sheet): Column[] {
  const width = header.length || rows[0]!.cells.length;
  const wide = rows.find(({ cells }) => cells.slice(width).some(Boolean));
  if (wide) {
    const fix = 'put quotes around a number that contains the separator';
    throw new CommandError(`${file}:${wide.line}: ${wide.cells.length} cells where ${width} are expected: ${fix}`);
  }
  const lines = rows.map(({ line }) => line);
  return Array.from({ length: width }, (_, index) => ({
    file,
    title: header[index] ?? '',
    above: index === 0 ? [] : above.map((cells) => cells[index] ?? ''),
    cells: rows.map(({ cells }) => cells[index] ?? ''),
    lines,
  }));
}

/** One column, or a date's and that of its time of day. */
function chooseTime(columns: Column[], wanted: string | undefined): Column[] {
  const candidates = columns.filter(({ cells }) => looksLikeTime(cells[0]!));
  const dates = candidates.filter(({ cells }) => looksLikeDate(cells[0]!));
  const time =
    wanted === undefined
      ? (dates.find(({ title }) => TIME_TITLE.test(title)) ??
        dates[0] ??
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

function chooseValues(columns: Column[], others: Column[], labels: Column[], wanted: string | undefined): Column[] {
  const { file } = columns[0]!;
  if (wanted !== undefined) {
    const column = named(columns, wanted, '--rate-column');
    if (!others.includes(column)) throw new CommandError(`--rate-column ${quoted(wanted)} is the times of ${file}`);
    return [column];
  }
  const numeric = others.filter(({ cells }) => cells.some(looksLikeValue));
  const unlabelled = numeric.filter((column) => !labels.includes(column));
  const series = unlabelled.length > 0 ? unlabelled : numeric;
  if (series.length === 0) throw new CommandError(`${file} has no column of rates beside its times`);
  const titled = series.filter(({ title }) => isRateTitle(title));
  return titled.length === 1 ? titled : series;
}

/**
 * The columns that say which series a row belongs to: by their title, or because rows of one time differ in their names.
 * Numbers, such as status codes, are labels only if times repeat. Otherwise a column titled `app` is a series.
 */
function labelsAmong(columns: Column[], times: string[]): Column[] {
  const timesRepeat = new Set(times).size < 0.75 * times.length;
  return columns.filter((column) => {
    const holdsNames = !column.cells.some(looksLikeValue) && !column.cells.every(isMissing);
    if (isLabel(column.title)) return holdsNames || timesRepeat;
    if (!holdsNames) return false;
    const firstRows = new Map<string, number>();
    return times.some((time, row) => {
      if (!firstRows.has(time)) firstRows.set(time, row);
      return column.cells[firstRows.get(time)!] !== column.cells[row];
    });
  });
}

/** One series for each set of labels that the column's rows have. */
function seriesIn(column: Column, legend: string, labels: Column[], times: number[], hints: DecimalHints): Series[] {
  const { values, period } = readValues(column, hints);
  const found = new Map<string, Series>();
  values.forEach((value, row) => {
    if (value === undefined) return;
    const cells = labels.map((label) => label.cells[row]!);
    const key = cells.join('\n');
    if (!found.has(key)) {
      const isPlain = labels.length > 0 && VALUE_TITLE.test(legend);
      const telling = cells.filter((_, index) => LEGEND_TITLE.test(labels[index]!.title));
      const own = labels.flatMap(({ title }, index) =>
        LEGEND_TITLE.test(title) ? [] : [[title || `column ${index}`, cells[index]!] as const],
      );
      found.set(key, {
        name: (isPlain ? cells : [legend, ...cells]).join(' '),
        labels: { ...labelsIn((isPlain ? telling : [legend, ...telling]).join(' ')), ...Object.fromEntries(own) },
        about: [column.title, ...column.above, ...telling].join('\n'),
        period,
        points: [],
      });
    }
    found.get(key)!.points.push({ time: times[row]!, value, line: column.lines[row]! });
  });
  return [...found.values()];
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
