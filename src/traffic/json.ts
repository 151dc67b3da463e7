/** The answers of Prometheus's, CloudWatch's and Datadog's APIs, saved as they came. */
import * as z from 'zod';
import { CommandError } from '../text/error.js';
import { printable, quoted } from '../text/format.js';
import type { TextFile } from '../text/read.js';
import type { Export } from './export.js';
import { labelsIn, type Series } from './series.js';

type Pair = [time: number, value: number | null | undefined];

const instant = z.union([z.number(), z.iso.datetime({ offset: true }).transform((text) => Date.parse(text) / 1000)]);

const matrix = z.array(
  z
    .object({
      metric: z.record(z.string(), z.string()).prefault({}),
      values: z.array(z.tuple([z.number(), z.union([z.string(), z.number()]).transform(Number)])),
    })
    .transform(({ metric: { __name__: metric = '', ...labels }, values }) => {
      const pairs = Object.entries(labels).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
      return seriesOf(`${metric}{${pairs.join(',')}}`, metric, values);
    }),
);

const FORMATS: z.ZodType<Series[]>[] = [
  // Prometheus's query_range, and what promtool prints of it.
  z.object({ data: z.object({ result: matrix }) }).transform(({ data }) => data.result),
  matrix,
  // CloudWatch's get-metric-data and get-metric-statistics.
  z
    .object({
      MetricDataResults: z.array(
        z.object({ Label: z.string(), Timestamps: z.array(instant), Values: z.array(z.number()) }),
      ),
    })
    .transform(({ MetricDataResults }) =>
      MetricDataResults.map(({ Label, Timestamps, Values }) =>
        seriesOf(
          Label,
          Label,
          Timestamps.map((time, index) => [time, Values[index]]),
        ),
      ),
    ),
  z
    .object({ Label: z.string(), Datapoints: z.array(z.object({ Timestamp: instant, Sum: z.number() })) })
    .transform(({ Label, Datapoints }) => [
      seriesOf(
        Label,
        'count',
        Datapoints.map(({ Timestamp, Sum }) => [Timestamp, Sum]),
      ),
    ]),
  // Datadog's query.
  z
    .object({
      series: z.array(
        z.object({
          scope: z.string(),
          expression: z.string(),
          pointlist: z.array(z.tuple([z.number(), z.number().nullable()])),
        }),
      ),
    })
    .transform(({ series }) =>
      series.map(({ scope, expression, pointlist }) =>
        seriesOf(
          scope,
          expression,
          pointlist.map(([ms, value]) => [ms / 1000, value]),
        ),
      ),
    ),
];

const failure = z.object({ status: z.literal('error'), error: z.string() });
const oneInstant = z.object({ data: z.object({ resultType: z.enum(['vector', 'scalar']) }) });

export function looksLikeJson({ text }: TextFile): boolean {
  return /^\s*(\{\s*["}]|\[\s*[[{\]])/.test(text);
}

export function readJson({ name, text }: TextFile): Export {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new CommandError(`${name} is not valid JSON: ${printable((error as Error).message)}`);
  }
  const error = failure.safeParse(data).data?.error;
  if (error !== undefined) throw new CommandError(`${name} holds an error and no traffic: ${quoted(error)}`);
  if (oneInstant.safeParse(data).success) {
    throw new CommandError(`${name} holds one instant: ask Prometheus's /api/v1/query_range, not /api/v1/query`);
  }
  for (const format of FORMATS) {
    const series = format.safeParse(data).data?.filter(({ points }) => points.length > 0);
    if (!series) continue;
    const negative = series.find(({ points }) => points.some(({ value }) => value < 0));
    if (negative) throw new CommandError(`${name}: ${quoted(negative.name)} has a value below 0`);
    return { file: name, series, times: 'unix', notes: [] };
  }
  const known =
    "Prometheus's query_range, CloudWatch's get-metric-data or get-metric-statistics (Sum), or Datadog's query";
  throw new CommandError(`${name} is JSON, but not an answer of ${known}`);
}

/** NaN and infinities are gaps. */
function seriesOf(name: string, about: string, pairs: Pair[]): Series {
  const points = pairs.flatMap(([time, value]) => (Number.isFinite(value) ? [{ time, value: value! }] : []));
  return { name, labels: labelsIn(name), about, points };
}
