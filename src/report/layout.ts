/** Places a graph's tiers on a grid, each to the right of all its callers. */

export interface Point {
  column: number;
  row: number;
}

export interface Layout {
  /** By tier. */
  places: Point[];
  /** By arrow: its ends, and between them a free cell in each column that it crosses. */
  routes: Point[][];
  columns: number;
  rows: number;
}

/** A column's tiers keep the order of their callers, and of the calls, so that few arrows cross. */
export function layOut(callersFirst: readonly number[], arrows: readonly { from: number; to: number }[]): Layout {
  const columnOf = callersFirst.map(() => 0);
  const outgoing = callersFirst.map((): number[] => []);
  for (const [index, { from }] of arrows.entries()) outgoing[from]!.push(index);
  for (const tier of callersFirst) {
    for (const { to } of outgoing[tier]!.map((index) => arrows[index]!)) {
      columnOf[to] = Math.max(columnOf[to]!, columnOf[tier]! + 1);
    }
  }

  const places: Point[] = [{ column: 0, row: 0 }];
  const routes = arrows.map((): Point[] => []);
  /** The arrows that leave the last column, from the top down, each with the row from which it leaves. */
  let leaving = outgoing[0]!.map((arrow) => ({ arrow, row: 0 }));
  let [columns, rows] = [1, 1];
  for (; leaving.length > 0; columns++) {
    // Arrows on their way to one tier share a cell.
    const cells = new Map<number, Point>();
    const next: typeof leaving = [];
    let freeRow = 0;
    for (const { arrow, row } of leaving) {
      const { to } = arrows[arrow]!;
      const hasArrived = columnOf[to] === columns;
      if (!cells.has(to)) {
        const cell = { column: columns, row: Math.max(freeRow, row) };
        freeRow = cell.row + 1;
        cells.set(to, cell);
        if (hasArrived) places[to] = cell;
        if (hasArrived) next.push(...outgoing[to]!.map((each) => ({ arrow: each, row: cell.row })));
      }
      routes[arrow]!.push(cells.get(to)!);
      if (!hasArrived) next.push({ arrow, row: cells.get(to)!.row });
    }
    rows = Math.max(rows, freeRow);
    leaving = next.sort((one, other) => one.row - other.row);
  }
  return { places, routes: routes.map((route, index) => [places[arrows[index]!.from]!, ...route]), columns, rows };
}
