/** What Prometheus has recorded of a resource: its user requests and, where it can, its replicas and response time. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { TargetRef } from '../../api/tier.js';
import { Catalog } from '../../prometheus/discovery/catalog.js';
import { is, selector } from '../../prometheus/presets/promql.js';
import type { MetricsSource, TimeRange } from '../../prometheus/reading.js';
import { CommandError, EXIT } from '../../text/error.js';
import { printable, span } from '../../text/format.js';
import type { Recording } from '../../traffic/recording.js';
import type { Past } from '../../what-if/actual.js';

const STEP: Seconds = 60;

/** kube-state-metrics' series for the replicas that a workload asks for, which all cost, ready or not. */
const REPLICA_METRICS = new Map([
  ['Deployment', 'kube_deployment_spec_replicas'],
  ['StatefulSet', 'kube_statefulset_replicas'],
  ['ReplicaSet', 'kube_replicaset_spec_replicas'],
  ['ReplicationController', 'kube_replicationcontroller_spec_replicas'],
]);

export interface HistoryRequest {
  spec: Spec;
  namespace: string;
  since: Seconds;
  now: Seconds;
}

/** If only the tiers have queries, the first tier's calls, divided by its visits, stand for the user requests. */
export async function readHistory(
  source: MetricsSource,
  request: HistoryRequest,
): Promise<{ recording: Recording; past: Past }> {
  const { spec, namespace, since, now } = request;
  const queries = await new Catalog().queries(source, spec, namespace, now);
  const query = queries.arrivalRate ?? queries.tiers[0]!.arrivalRate!;
  const visits = queries.arrivalRate === undefined ? spec.tiers[0]!.visits : 1;
  const end = Math.floor(now / STEP) * STEP;
  const reading = await source.range(query, { start: end - Math.ceil(since / STEP - 1) * STEP, end, step: STEP });

  const failure = (cause: string): CommandError =>
    new CommandError(`no history from Prometheus: ${printable(cause)}\n  query: ${printable(query)}`, EXIT.failed);
  if (reading.kind === 'fault') throw failure(`${reading.reason}: ${reading.message}`);
  if (reading.samples.length === 0) {
    throw failure(`the query gave no usable number in the last ${span(since)}: try it with "tierscale check"`);
  }
  const samples = reading.samples.map(({ time, value }) => ({ time, rate: value / visits }));

  const range = { start: samples[0]!.time, end: samples.at(-1)!.time, step: STEP };
  const past: Past = { replicas: [], responseTimes: [] };
  // A rate trails the traffic by half its window. The counts are made as late, so that they seem to have no foresight.
  const delay = (queries.window ?? STEP) / 2;
  for (const { targetRef } of spec.tiers) {
    const counts = await samplesOf(source, replicasQuery(namespace, targetRef), range, past);
    past.replicas.push(counts.map(({ time, value }) => ({ time: time + delay, value: Math.round(value) })));
  }
  past.responseTimes = await samplesOf(source, queries.responseTime, range, past);
  return { recording: { source: "Prometheus's history", dated: true, samples }, past };
}

/** The replay does without these, so the first fault is kept for a note, and nothing more is asked. */
async function samplesOf(
  source: MetricsSource,
  query: string | undefined,
  range: TimeRange,
  past: Past,
): Promise<Past['responseTimes']> {
  if (query === undefined || past.fault !== undefined) return [];
  const reading = await source.range(query, range);
  if (reading.kind === 'samples') return reading.samples;
  past.fault = printable(`${reading.reason}: ${reading.message}`);
  return [];
}

/** Scraped without `honor_labels`, the workload's namespace is in `exported_namespace`. */
function replicasQuery(namespace: string, { kind, name }: TargetRef): string | undefined {
  const metric = REPLICA_METRICS.get(kind);
  if (!metric) return undefined;
  const workload = is(kind.toLowerCase(), name);
  const own = selector(metric, [is('namespace', namespace), is('exported_namespace', ''), workload]);
  return `max(${own} or ${selector(metric, [is('exported_namespace', namespace), workload])})`;
}
