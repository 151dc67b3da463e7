import type { Seconds } from '../api/duration.js';

export interface Point {
  time: Seconds;
  value: number;
  /** Where a CSV file has it. */
  line?: number;
}

export type Labels = Record<string, string>;

/** One line of a dashboard's chart. */
export interface Series {
  /** How messages name it. */
  name: string;
  /** What tells it from the others. A legend that names no label is under `legend`. */
  labels: Labels;
  /** All that the file says of what the values are: a title, a query, a statistic. */
  about: string;
  /** The seconds over which each value counts its requests, if the values carry a unit. */
  period?: Seconds;
  /** In the file's order. Where nothing is known, there is no point. */
  points: Point[];
}

/** The median time between points, in whatever order they come. NaN if no series has two. */
export function usualStepOf(series: readonly Series[]): Seconds {
  const steps = series.flatMap(({ points }) =>
    points.slice(1).map(({ time }, index) => Math.abs(time - points[index]!.time)),
  );
  const sorted = Float64Array.from(steps.filter(Boolean)).sort();
  return sorted[(sorted.length - 1) >> 1] ?? NaN;
}

/** Reads `name{a="b"}` and `a=b, c=d` as Grafana writes them, and `a:b,c:d` as Datadog does. */
export function labelsIn(legend: string): Labels {
  const pair = /(?<=^|[\s,{])([a-z_][\w.-]*)\s?[=:]\s?(?:"((?:[^"\\]|\\.)*)"|([^\s,}]+))/gi;
  const labels = Object.fromEntries([...legend.matchAll(pair)].map(([, key, text, word]) => [key!, text ?? word!]));
  const rest = legend.replaceAll(pair, '').replaceAll(/[{},]/g, '').trim();
  return { ...labels, legend: rest };
}
