/** Finds who calls a tier, and whom it calls, where series say so. */
import type { Seconds } from '../../api/duration.js';
import type { RequestMeters } from '../presets/meters.js';
import { is, isOrAbsent, matches, narrowed, over, span, type Selection } from '../presets/promql.js';
import type { Subject } from '../presets/settings.js';
import type { Labels } from '../reading.js';
import { valueOf, type Explorer } from './explorer.js';

/** Calls a second, by a name. */
export type Tally = Map<string, number>;

/** Stands for every caller beyond the namespace. */
export const OUTSIDE = '(outside)';

const CLIENT_TIMERS =
  '(http|g?rpc)_client_((request|call)_)?(duration|requests|handling)(_seconds|_milliseconds)?_count';
const PEER_LABELS = [
  'peer_service',
  'server_address',
  'net_peer_name',
  'client_name',
  'clientName',
  'http_host',
  'host',
];

async function tally(
  explorer: Explorer,
  selections: readonly Selection[],
  window: Seconds,
  labels: readonly string[],
  nameOf: (labels: Labels) => string | undefined,
): Promise<Tally> {
  const rates = selections.map((one) => over(one, (series) => `rate(${series}[${span(Math.ceil(window))}])`));
  const counts: Tally = new Map();
  for (const series of await explorer.series(`sum by (${labels.join(', ')}) (${rates.join(' or ')})`)) {
    const name = nameOf(series.labels) ?? '';
    if (valueOf(series) > 0) counts.set(name, (counts.get(name) ?? 0) + valueOf(series));
  }
  return counts;
}

const total = (counts: Tally): number => [...counts.values()].reduce((sum, calls) => sum + calls, 0);

/** Each caller's share of the tier's calls, from a mesh or a service graph. Undefined if they do not name most of them. */
export async function findCallers(
  explorer: Explorer,
  subject: Subject,
  meters: RequestMeters,
  window: Seconds,
): Promise<Tally | undefined> {
  const { namespace, preset, targetRef, metricsName = targetRef.name } = subject;
  const within = (space: string | undefined, name: string | undefined): string | undefined =>
    name === 'unknown' ? undefined : name && ((space ?? namespace) === namespace ? name : OUTSIDE);
  const outbound = {
    metric: 'request_total',
    matchers: [
      is('direction', 'outbound'),
      is('dst_namespace', namespace),
      is(`dst_${targetRef.kind.toLowerCase()}`, metricsName),
    ],
  };
  const graph = {
    metric: 'traces_service_graph_request_total',
    matchers: [is('server', metricsName), isOrAbsent('server_k8s_namespace_name', namespace)],
  };
  const ways = [
    preset === 'Istio' &&
      (() =>
        tally(explorer, meters.calls, window, ['source_workload', 'source_workload_namespace'], (one) =>
          within(one.source_workload_namespace, one.source_workload),
        )),
    preset === 'Linkerd' &&
      (() =>
        tally(explorer, [outbound], window, ['namespace', 'deployment', 'statefulset'], (one) =>
          within(one.namespace, one.deployment ?? one.statefulset),
        )),
    () =>
      tally(explorer, [graph], window, ['client', 'client_k8s_namespace_name'], (one) =>
        within(one.client_k8s_namespace_name, one.client === 'user' ? OUTSIDE : one.client),
      ),
  ];
  for (const way of ways) {
    const counts = way && (await way());
    if (!counts || counts.size === 0 || (counts.get('') ?? 0) > total(counts) / 2) continue;
    return new Map([...counts].map(([name, calls]) => [name || OUTSIDE, calls / total(counts)]));
  }
  return undefined;
}

/** For each call that a tier serves. */
export interface Outgoing {
  /** The calls that it makes, by the first part of the host's name. */
  byHost: Tally;
  /** All that it makes. Only spans are sure to cover every client. */
  all: number | undefined;
}

/** From the tier's own client metrics, or its client spans. */
export async function findOutgoing(
  explorer: Explorer,
  { preset, namespace }: Subject,
  meters: RequestMeters,
  window: Seconds,
): Promise<Outgoing> {
  const { place, calls } = meters;
  if (!place || calls[0]!.native) return { byHost: new Map(), all: undefined };
  let clients: Selection[];
  if (preset === 'SpanMetrics') {
    const matchers = [
      ...place.matchers.filter(({ label }) => label !== 'span_kind'),
      matches('span_kind', 'SPAN_KIND_(CLIENT|PRODUCER)'),
    ];
    clients = [{ metric: calls[0]!.metric, matchers }];
  } else {
    const any = narrowed({ ...place, metric: '' }, matches('__name__', CLIENT_TIMERS));
    const names = ((await explorer.seriesIfUnderstood(`count by (__name__) (${over(any)})`)) ?? [])
      .map(({ labels }) => labels.__name__!)
      .sort();
    clients = [names.find((name) => name.startsWith('http')), names.find((name) => !name.startsWith('http'))].flatMap(
      (metric) => (metric ? { ...place, metric } : []),
    );
  }
  if (clients.length === 0) return { byHost: new Map(), all: undefined };
  const hostOf = (labels: Labels): string | undefined => {
    const [host, space = namespace] =
      PEER_LABELS.map((label) => labels[label])
        .find(Boolean)
        ?.split(':')[0]!
        .split('.') ?? [];
    return space === namespace ? host : undefined;
  };
  const [made, served] = await Promise.all([
    tally(explorer, clients, window, PEER_LABELS, hostOf),
    tally(explorer, calls, window, [], () => ''),
  ]);
  const byHost: Tally = new Map(total(served) > 0 ? [...made].map(([host, rate]) => [host, rate / total(served)]) : []);
  return { byHost, all: preset === 'SpanMetrics' && total(served) > 0 ? total(byHost) : undefined };
}
