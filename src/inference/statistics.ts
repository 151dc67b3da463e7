/** Statistics of series with holes. NaN marks a hole, and is the result when nothing is left. */

export const known = (values: readonly number[]): number[] => values.filter(Number.isFinite);
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export function mean(values: readonly number[]): number {
  const some = known(values);
  return sum(some) / some.length;
}

export function variance(values: readonly number[]): number {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
}

/** The standard deviation, as a share of the mean. */
export function variation(values: readonly number[]): number {
  return Math.sqrt(variance(values)) / mean(values);
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = known(values).sort((one, other) => one - other);
  const position = share * (sorted.length - 1);
  const [below = NaN, above = NaN] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** With a hole wherever the other series has one. */
export function alongside(values: readonly number[], other: readonly number[]): number[] {
  return values.map((value, at) => (Number.isFinite(other[at]) ? value : NaN));
}

/** One total over another, at the points that both have. */
export function ratio(above: readonly number[], below: readonly number[]): number {
  return mean(alongside(above, below)) / mean(alongside(below, above));
}

export interface Line {
  slope: number;
  intercept: number;
  /** The slope's standard error. */
  error: number;
  correlation: number;
  points: number;
}

/** Least squares. */
export function fitLine(xs: readonly number[], ys: readonly number[]): Line {
  const both = [...xs.keys()].filter((at) => Number.isFinite(xs[at]! + ys[at]!));
  const [x, y] = [both.map((at) => xs[at]!), both.map((at) => ys[at]!)];
  const [meanX, meanY, varianceX, varianceY] = [mean(x), mean(y), variance(x), variance(y)];
  const slope = mean(x.map((value, at) => (value - meanX) * (y[at]! - meanY))) / varianceX;
  const unexplained = Math.max(0, varianceY - slope ** 2 * varianceX);
  return {
    slope,
    intercept: meanY - slope * meanX,
    error: both.length > 2 ? Math.sqrt(unexplained / varianceX / (both.length - 2)) : Infinity,
    correlation: varianceY > 0 ? slope * Math.sqrt(varianceX / varianceY) : 0,
    points: both.length,
  };
}

/** The means of runs of `size` points. */
export function inBlocks(values: readonly number[], size: number): number[] {
  return Array.from({ length: Math.floor(values.length / size) }, (_, block) =>
    mean(values.slice(block * size, (block + 1) * size)),
  );
}

/** At most `count` of the items, evenly spread. */
export function spread<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, index) => items[Math.round((index * (items.length - 1)) / (count - 1))]!);
}
