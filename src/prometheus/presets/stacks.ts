/** What each metrics stack calls its series, and how it labels them. */
import type { Seconds } from '../../api/duration.js';
import type { Preset } from '../../api/spec.js';
import type { TargetRef } from '../../api/tier.js';
import { podPattern } from './pods.js';
import { is, isNot, isOrAbsent, lacks, literal, matches, selector, type Matcher, type Place } from './promql.js';
import type { Subject } from './settings.js';

/** A series is wanted if it satisfies every matcher of any one list. */
type Alternatives = Matcher[][];

export interface Stack {
  /** The usual counter of requests. */
  calls: string;
  /** The usual histogram of their durations, without `_sum`, `_count` or `_bucket`. */
  histogram: string;
  unitsPerSecond: number;
  /** The usual counter that has each request's outcome, and the matchers of which any one marks the server's failure. */
  answers: string;
  failed: Matcher[];
  /** A regular expression for every name that the stack's request metrics may have. */
  names: string;
  /** Keeps the requests that a workload serves, and drops its clients' copies of them. */
  served: Matcher[];
  named(name: string, namespace: string, target: TargetRef): Alternatives;
  within(namespace: string): Alternatives;
  /** Other ways to tell a tier's series, tried in turn when the usual one finds none. */
  elsewhere?: ('pods' | 'targetInfo' | 'application')[];
  /** A mesh's counter of the connections that carry no requests it can read. */
  connections?: string;
  /** How often the counters move by default, if not with each request. */
  flushPeriod?: Seconds;
}

const LINKERD_ADMIN_PORT = '4191';

/** Unknown, DeadlineExceeded, Unimplemented, Internal, Unavailable and DataLoss. */
export const GRPC_SERVER_FAULTS = '2|4|12|13|14|15';

/** The kinds whose name Linkerd puts in a label. */
const LINKERD_OWNERS = new Set(['Deployment', 'StatefulSet', 'ReplicaSet', 'ReplicationController']);

/** What the usual scrape configurations call a pod's namespace and its name. */
export const POD_LABELS = [
  ['namespace', 'pod'],
  ['k8s_namespace_name', 'k8s_pod_name'],
  ['kubernetes_namespace', 'kubernetes_pod_name'],
] as const;

const scraped = (namespace: string): Alternatives => [
  [isOrAbsent('namespace', namespace), isOrAbsent('kubernetes_namespace', namespace)],
];

export const STACKS: Record<Preset, Stack> = {
  Istio: {
    calls: 'istio_requests_total',
    histogram: 'istio_request_duration_milliseconds',
    unitsPerSecond: 1000,
    answers: 'istio_requests_total',
    // Code 0 is a client that gave up waiting.
    failed: [matches('response_code', '5..|0'), matches('grpc_response_status', GRPC_SERVER_FAULTS)],
    names: 'istio_requests_total|istio_request_duration_milliseconds(_count)?',
    // In ambient mode there is no sidecar, and a waypoint reports in its place.
    served: [matches('reporter', 'destination|waypoint')],
    named: (name) => [[is('destination_workload', name)]],
    within: (namespace) => [[is('destination_workload_namespace', namespace)]],
    connections: 'istio_tcp_(connections_opened|sent_bytes|received_bytes)_total',
  },
  Linkerd: {
    calls: 'request_total',
    histogram: 'response_latency_ms',
    unitsPerSecond: 1000,
    answers: 'response_total',
    failed: [is('classification', 'failure')],
    names: 'request_total|response_total|response_latency_ms_count',
    served: [is('direction', 'inbound'), isNot('target_port', LINKERD_ADMIN_PORT)],
    named: (name, _namespace, { kind }) => [
      [LINKERD_OWNERS.has(kind) ? is(kind.toLowerCase(), name) : matches('pod', podPattern({ kind, name }))],
    ],
    within: (namespace) => [[is('namespace', namespace)]],
    connections: 'tcp_open_total',
  },
  OpenTelemetry: {
    calls: 'http_server_request_duration_seconds_count',
    histogram: 'http_server_request_duration_seconds',
    unitsPerSecond: 1,
    answers: 'http_server_request_duration_seconds_count',
    failed: [matches('http_response_status_code', '5..')],
    names: '(http|rpc)[._]server[._]((request|call)[._])?duration(_seconds|_milliseconds)?(_count)?',
    served: [],
    // `service_name` exists only where resource attributes become labels. `job` is `service.namespace/service.name`.
    named: (name, namespace) => [
      [is('service_name', name)],
      [is('service_name', ''), matches('job', `(${literal(namespace)}/)?${literal(name)}`)],
    ],
    // Where a collector is scraped, `namespace` is the collector's, so the resource attribute outranks it.
    within: (namespace) => [
      [is('k8s_namespace_name', namespace)],
      [is('k8s_namespace_name', ''), isOrAbsent('namespace', namespace)],
    ],
    elsewhere: ['pods', 'targetInfo'],
  },
  SpanMetrics: {
    calls: 'traces_span_metrics_calls_total',
    histogram: 'traces_span_metrics_duration_milliseconds',
    unitsPerSecond: 1000,
    answers: 'traces_span_metrics_calls_total',
    failed: [is('status_code', 'STATUS_CODE_ERROR')],
    names: '((traces_)?span_?metrics_)?(calls(_total)?|(duration(_seconds|_milliseconds)?|latency)(_count)?)',
    served: [is('span_kind', 'SPAN_KIND_SERVER')],
    named: (name) => [[is('service_name', name)]],
    // These series always come from a collector, so `namespace` says nothing about the workload.
    within: (namespace) => [[isOrAbsent('k8s_namespace_name', namespace)]],
    flushPeriod: 60,
  },
  Micrometer: {
    calls: 'http_server_requests_seconds_count',
    histogram: 'http_server_requests_seconds',
    unitsPerSecond: 1,
    answers: 'http_server_requests_seconds_count',
    failed: [matches('status', '5..')],
    names: '(http_server_requests|grpc_server(_processing_duration)?)_(milli)?seconds(_count)?',
    // Probes and scrapes grow with the number of pods, not with the load.
    served: [lacks('uri', '/actuator(/.*)?')],
    named: (name) => [[is('job', name)]],
    within: scraped,
    elsewhere: ['pods', 'application'],
  },
  Prometheus: {
    calls: 'http_request_duration_seconds_count',
    histogram: 'http_request_duration_seconds',
    unitsPerSecond: 1,
    answers: 'http_request_duration_seconds_count',
    failed: [matches('code', '5..')],
    names: '.*(req|rq|http|rpc|respon|handl|call|access|api|route|latency|duration).*',
    served: [],
    named: (name, namespace, { kind }) => [[is('namespace', namespace), matches('pod', podPattern({ kind, name }))]],
    within: () => [[]],
    elsewhere: ['pods', 'application'],
  },
};

/**
 * Where a tier's series may be, likeliest first. The places of one group hold different series, which add up. A label
 * in `matchLabels` replaces the preset's own matchers of that label.
 */
export function placesOf(subject: Subject): Place[][] {
  const { namespace, targetRef, metricsName, label, matchLabels = {} } = subject;
  const stack = STACKS[subject.preset];
  const name = metricsName ?? targetRef.name;
  const given = Object.entries(matchLabels).map(([key, value]) => is(key, value));
  const place = (named: Matcher[], within: Matcher[]): Place => {
    const usual = [...named.filter(isNamespace), ...within, ...stack.served];
    const kept = usual.filter((matcher) => !Object.hasOwn(matchLabels, matcher.label));
    return { matchers: [...named.filter((matcher) => !isNamespace(matcher)), ...kept, ...given] };
  };
  const scopes = subject.preset === 'Prometheus' && label ? scraped(namespace) : stack.within(namespace);
  const group = (names: Alternatives): Place[] => names.flatMap((named) => scopes.map((one) => place(named, one)));
  if (label) return [group([[is(label, name)]])];

  const others = {
    // A metricsName says that the workload's own name is not the one to look for.
    pods: (metricsName === undefined ? POD_LABELS : []).map(([space, pod]) => [
      place([is(space, namespace), matches(pod, podPattern(targetRef))], []),
    ]),
    targetInfo: [
      scopes.map((scope) => ({
        ...place([], scope),
        target: selector('target_info', [is('service_name', name), isOrAbsent('k8s_namespace_name', namespace)]),
      })),
    ],
    application: [
      [place([matches('job', `(${literal(namespace)}/)?${literal(name)}`)], scraped(namespace)[0]!)],
      [place([is('application', name)], scraped(namespace)[0]!)],
    ],
  };
  const groups = [
    group(stack.named(name, namespace, targetRef)),
    ...(stack.elsewhere ?? []).flatMap((way) => others[way]),
  ];
  return [...new Map(groups.map((places) => [JSON.stringify(places), places])).values()];
}

function isNamespace({ label }: Matcher): boolean {
  return POD_LABELS.some(([space]) => space === label);
}
