/** Turns the replies of Prometheus's HTTP API into readings. */
import * as z from 'zod';
import {
  fault,
  type Fault,
  type Labels,
  type RangeReading,
  type Reading,
  type Sample,
  type SeriesReading,
} from './reading.js';

export interface Reply {
  kind: 'reply';
  status: number;
  body: string;
}

type Point = [time: number, value: string];

/** These are checked in place, since a history has thousands of points and zod would copy each. */
const isPoint = (one: unknown): boolean =>
  Array.isArray(one) && typeof one[0] === 'number' && typeof one[1] === 'string';
const point = z.custom<Point>(isPoint);
const manyPoints = z.custom<Point[]>((all) => Array.isArray(all) && all.every(isPoint));
const labels = z
  .custom<Labels>(
    (all) => typeof all === 'object' && all !== null && Object.values(all).every((one) => typeof one === 'string'),
  )
  .default({});

const histograms = z.array(z.tuple([z.number(), z.object({ count: z.string() })]));

const envelope = z.object({
  status: z.enum(['success', 'error']),
  errorType: z.string().optional(),
  error: z.string().optional(),
  warnings: z.array(z.string()).nullish(),
  isPartial: z.boolean().optional(),
  data: z.unknown().optional(),
});

const result = z.discriminatedUnion('resultType', [
  z.object({ resultType: z.literal('scalar'), result: point }),
  z.object({ resultType: z.literal('string') }),
  z.object({
    resultType: z.literal('vector'),
    result: z.array(z.object({ metric: labels, value: point.optional() })).nullable(),
  }),
  z.object({
    resultType: z.literal('matrix'),
    result: z
      .array(z.object({ metric: labels, values: manyPoints.default([]), histograms: histograms.optional() }))
      .nullable(),
  }),
]);

export type Data = z.output<typeof result>;

const SERIES_SHOWN = 3;

/** Thanos and VictoriaMetrics answer 422 when a store is away, as they do to a query that cannot be evaluated. */
const STORE_FAULT =
  /rpc error: code = (?!InvalidArgument|ResourceExhausted)|No StoreAPIs matched|connection (refused|reset)|no such host|i\/o timeout|context canceled/;
const OVER_A_LIMIT = /exceeded \w+ limit|limit \d+ violated/;

/** Thanos, and Prometheus 2.48 to 2.53, put these harmless notes among the warnings. */
const NOTE = /^PromQL info:/;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A body that is not Prometheus's own is never quoted: a proxy's error page may echo the request's headers. */
export function unwrap({ status, body }: Reply): Data | Fault {
  if (status === 401 || status === 403) return fault('Unauthorized', `HTTP ${status}: check the source's credentials`);
  if (status === 407) return fault('Unreachable', "HTTP 407: check the user and password in the proxy's URL");
  if (status >= 300 && status < 400) {
    return fault('InvalidReply', `HTTP ${status}: redirects are not followed; give the source its final URL`);
  }
  const reply = envelope.safeParse(parseJson(body)).data;
  if (reply?.status === 'error') {
    const message = reply.error ?? `HTTP ${status}`;
    if (reply.errorType === 'timeout') return fault('Timeout', message);
    const storeFailed = STORE_FAULT.test(message) && !OVER_A_LIMIT.test(message);
    return fault(status === 400 || (status === 422 && !storeFailed) ? 'QueryRejected' : 'ServerError', message);
  }
  if (status >= 500 || status === 429) return fault('ServerError', `HTTP ${status}`);
  const warnings = reply?.warnings?.filter((warning) => !NOTE.test(warning)) ?? [];
  if (warnings.length > 0 || reply?.isPartial) {
    return fault('PartialData', `the server warns: ${warnings.join('; ') || 'partial response'}`);
  }
  return (
    (status === 200 ? result.safeParse(reply?.data).data : undefined) ??
    fault('InvalidReply', `HTTP ${status}, but not Prometheus's JSON: check the source's URL and path prefix`)
  );
}

function toReading({ 0: time, 1: text }: Point): Reading {
  const number = Number(text);
  if (number > 0 && number < Infinity) return { kind: 'sample', time, value: number };
  const value = /^[+-]?Inf$/.test(text) ? Infinity : text.trim() === '' ? NaN : number;
  if (Number.isNaN(value)) return fault('NotANumber', 'the result is NaN, as when zero is divided by zero');
  if (!Number.isFinite(value)) return fault('InfiniteValue', `the result is ${text}`);
  if (value < 0) return fault('NegativeValue', `the result is ${text}`);
  return { kind: 'sample', time, value: Math.abs(value) };
}

function manySeries(series: { metric: Record<string, string> }[]): Fault {
  const shown = series.slice(0, SERIES_SHOWN).map(({ metric }) => {
    const pairs = Object.entries(metric).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    return `{${pairs.join(', ')}}`;
  });
  if (series.length > SERIES_SHOWN) shown.push('…');
  return fault('MultipleSeries', `${series.length} series where one is needed; wrap it in sum(): ${shown.join(', ')}`);
}

const NO_DATA = fault('NoData', 'no series matches; check the metric name and its labels');

export function readInstant(data: Data): Reading {
  if (data.resultType === 'scalar') return toReading(data.result);
  if (data.resultType !== 'vector') {
    return fault('WrongResultType', `the result is a ${data.resultType}, not one number; use sum(rate(…[1m]))`);
  }
  const series = data.result ?? [];
  if (series.length > 1) return manySeries(series);
  if (!series[0]) return NO_DATA;
  if (!series[0].value) return fault('WrongResultType', 'the result is a native histogram; use histogram_count()');
  return toReading(series[0].value);
}

export function readSeries(data: Data): SeriesReading {
  if (data.resultType === 'string') return fault('WrongResultType', 'the result is a string');
  const rows =
    data.resultType === 'scalar'
      ? [{ metric: {}, values: [data.result] }]
      : (data.result ?? []).map((row) => ('values' in row ? row : { ...row, values: row.value ? [row.value] : [] }));
  const series = rows.map(({ metric, values, ...rest }) => ({
    labels: metric,
    points: [...values, ...countsOf(rest)].map(([time, text]): [number, number] => [time, Number(text)]),
  }));
  return { kind: 'series', series };
}

/** A native histogram stands for its count. */
function countsOf({
  histograms = [],
}: {
  histograms?: [number, { count: string }][];
  value?: unknown;
}): [number, string][] {
  return histograms.map(([time, { count }]) => [time, count]);
}

/** Series may follow one another, as when a label changes, but two at one instant are a fault. */
export function readRange(data: Data): RangeReading {
  if (data.resultType !== 'matrix') return fault('WrongResultType', `a range query gave a ${data.resultType}`);
  const series = data.result ?? [];
  const points =
    series.length === 1 ? series[0]!.values : series.flatMap(({ values }) => values).sort(([a], [b]) => a - b);
  if (points.some((one, index) => index > 0 && one[0] === points[index - 1]![0])) return manySeries(series);
  return { kind: 'samples', samples: points.map(toReading).filter((one): one is Sample => one.kind === 'sample') };
}
