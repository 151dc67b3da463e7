import { CommandError } from '../text/error.js';
import { quoted } from '../text/format.js';

/** One column of a CSV file. Notations are decided for a whole column, as one cell is often ambiguous. */
export interface Column {
  file: string;
  /** Empty if the file has no header. */
  title: string;
  /** Its cells in the rows above the header, where CloudWatch names the statistic. */
  above: string[];
  cells: string[];
  /** The line of each cell. */
  lines: number[];
}

export function cellError(column: Column, index: number, fault: string): CommandError {
  return new CommandError(`${column.file}:${column.lines[index]}: ${quoted(column.cells[index]!)} ${fault}`);
}
