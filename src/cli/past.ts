/** Reads an application's recent past from Prometheus, for `init` and `check`. */
import type { Seconds } from '../api/duration.js';
import type { TargetRef } from '../api/tier.js';
import type { TierTrace, Trace } from '../inference/trace.js';
import type { Workload } from '../kube/workload.js';
import { SourceFault } from '../prometheus/discovery/explorer.js';
import { podCounts } from '../prometheus/presets/pods.js';
import type { Queries } from '../prometheus/queries.js';
import type { MetricsSource, Sample, TimeRange } from '../prometheus/reading.js';

export const DEFAULT_SINCE: Seconds = 6 * 3600;

const MOST_POINTS = 360;

/** A past that is shorter than this is measured to the second. */
const SHORT: Seconds = 900;

export interface PastRequest {
  namespace: string;
  /** The server's time, and how far back to read. */
  now: Seconds;
  since: Seconds;
  /** What the queries measure over. */
  window: Seconds;
  /** Whether a rate is right from its first value. `rate()` reads low until its window has filled. */
  rightAtOnce: boolean;
  queries: Pick<Queries, 'responseTime' | 'errorRatio' | 'tiers'>;
  tiers: readonly { name: string; ref: TargetRef; workload: Workload }[];
}

export interface Past extends Trace {
  /** The tiers whose pods' history is not known, and is taken to be their present count. */
  uncounted: string[];
  /** Those of them for which Prometheus has another count, as it does just after a scaling. */
  disputed: string[];
}

async function samplesOf(source: MetricsSource, query: string, range: TimeRange): Promise<Sample[]> {
  const reading = await source.range(query, range);
  if (reading.kind === 'fault') throw new SourceFault(reading);
  return reading.samples;
}

function endingAt(end: Seconds, length: Seconds, step: Seconds): TimeRange {
  return { start: Number((end - Math.floor(length / step) * step).toFixed(3)), end, step };
}

/** How long ago the query first gave a number, up to `since`. Undefined if it never did. */
export async function ageOf(
  source: MetricsSource,
  query: string,
  now: Seconds,
  since: Seconds,
): Promise<Seconds | undefined> {
  const [first] = await samplesOf(source, query, endingAt(now, since, Math.max(60, Math.ceil(since / MOST_POINTS))));
  if (first && now - first.time >= SHORT) return Math.min(since, now - first.time);
  const [exact = first] = await samplesOf(source, query, endingAt(now, Math.min(since, SHORT), 1));
  return exact && Math.max(0, now - exact.time);
}

/** Rejects with a SourceFault. */
export async function readPast(source: MetricsSource, request: PastRequest): Promise<Past> {
  const { namespace, now, since, window, rightAtOnce, queries } = request;
  const step = Math.ceil(Math.max(window, since / MOST_POINTS));
  const range = endingAt(now, since, step);
  const count = Math.round((range.end - range.start) / step) + 1;
  const columns = new Map<string, Promise<number[]>>();
  const column = (query: string | undefined): Promise<number[]> => {
    const values = Array<number>(count).fill(NaN);
    if (query === undefined) return Promise.resolve(values);
    const fill = (samples: Sample[]): number[] => {
      for (const { time, value } of samples)
        values[Math.min(count - 1, Math.max(0, Math.round((time - range.start) / step)))] = value;
      return values;
    };
    if (!columns.has(query)) columns.set(query, samplesOf(source, query, range).then(fill));
    return columns.get(query)!;
  };
  const filled = (values: number[]): number[] =>
    values.map((value, at) => (at === count - 1 || Number.isFinite(values[at - 1]) ? value : NaN));

  const uncounted: string[] = [];
  const disputed: string[] = [];
  const readTier = async ({ name, ref, workload }: PastRequest['tiers'][number], index: number): Promise<TierTrace> => {
    const asked = queries.tiers[index]!;
    const [rate, time, cpu] = await Promise.all([
      column(asked.arrivalRate),
      column(asked.responseTime),
      column(asked.cpuUsage),
    ]);
    const present = Math.max(1, workload.replicas);
    let pods: number[] | undefined;
    let isCounted = false;
    for (const query of asked.arrivalRate || asked.cpuUsage ? podCounts(namespace, ref, Math.max(window, 60)) : []) {
      const counted = await column(query);
      isCounted ||= counted.slice(-3).some(Number.isFinite);
      // Series that disagree with the cluster about the present are not this workload's pods.
      if (!counted.slice(-3).some((one) => one === present || one === workload.readyReplicas)) continue;
      pods = counted.map((one) => one || present);
      break;
    }
    if (!pods) uncounted.push(name);
    if (!pods && isCounted) disputed.push(name);
    return {
      name,
      rate: rightAtOnce ? rate : filled(rate),
      time,
      cpu: filled(cpu),
      pods: pods ?? rate.map(() => present),
    };
  };
  const [tiers, slaTime, errors] = await Promise.all([
    Promise.all(request.tiers.map(readTier)),
    column(queries.responseTime),
    column(queries.errorRatio),
  ]);
  const first = Math.max(0, tiers[0]!.rate.findIndex(Number.isFinite));
  return { window, length: (count - 1 - first) * step + window, tiers, slaTime, errors, uncounted, disputed };
}
