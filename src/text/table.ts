import { stripVTControlCharacters } from 'node:util';
import { paint } from './colour.js';

export interface Column<Row> {
  title: string;
  /** May be painted. */
  cell(row: Row): string;
  /** Default: right, as numbers are. */
  align?: 'left';
}

/** Aligned columns under a row of titles, as kubectl prints them. */
export function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const padded = columns.map((column) => {
    const cells = [paint('dim', column.title.toUpperCase()), ...rows.map((row) => column.cell(row))];
    const width = Math.max(...cells.map(visibleLength));
    return cells.map((cell) => {
      const padding = ' '.repeat(width - visibleLength(cell));
      return column.align === 'left' ? cell + padding : padding + cell;
    });
  });
  const lineAt = (index: number): string => padded.map((cells) => cells[index]).join('   ');
  return Array.from({ length: rows.length + 1 }, (_, index) => lineAt(index).trimEnd()).join('\n');
}

function visibleLength(cell: string): number {
  return stripVTControlCharacters(cell).length;
}
