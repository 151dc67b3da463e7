/** What each metrics stack calls its series, and how it labels them. */
import type { Preset } from '../../api/spec.js';
import type { TargetRef } from '../../api/tier.js';
import { podPattern } from './pods.js';
import { is, isNot, isOrAbsent, literal, matches, type Matcher } from './promql.js';

/** A series is wanted if it satisfies every matcher of any one list. */
export type Alternatives = Matcher[][];

export interface Stack {
  /** The counter of requests. */
  calls: string;
  /** The histogram of their durations, without `_sum`, `_count` or `_bucket`. */
  histogram: string;
  unitsPerSecond: number;
  /** The counter that has each request's outcome, and the matchers of which any one marks the server's failure. */
  answers: string;
  failed: Matcher[];
  /** Keeps the requests that a workload serves, and drops its clients' copies of them. */
  served: Matcher[];
  named(name: string, namespace: string, target: TargetRef): Alternatives;
  within(namespace: string): Alternatives;
}

const LINKERD_ADMIN_PORT = '4191';

/** Unknown, DeadlineExceeded, Unimplemented, Internal, Unavailable and DataLoss. */
const GRPC_SERVER_FAULTS = '2|4|12|13|14|15';

/** The kinds whose name Linkerd puts in a label. */
const LINKERD_OWNERS = new Set(['Deployment', 'StatefulSet', 'ReplicaSet', 'ReplicationController']);

export const STACKS: Record<Preset, Stack> = {
  Istio: {
    calls: 'istio_requests_total',
    histogram: 'istio_request_duration_milliseconds',
    unitsPerSecond: 1000,
    answers: 'istio_requests_total',
    // Code 0 is a client that gave up waiting.
    failed: [matches('response_code', '5..|0'), matches('grpc_response_status', GRPC_SERVER_FAULTS)],
    served: [is('reporter', 'destination')],
    named: (name) => [[is('destination_workload', name)]],
    within: (namespace) => [[is('destination_workload_namespace', namespace)]],
  },
  Linkerd: {
    calls: 'request_total',
    histogram: 'response_latency_ms',
    unitsPerSecond: 1000,
    answers: 'response_total',
    failed: [is('classification', 'failure')],
    served: [is('direction', 'inbound'), isNot('target_port', LINKERD_ADMIN_PORT)],
    named: (name, _namespace, { kind }) => [
      [LINKERD_OWNERS.has(kind) ? is(kind.toLowerCase(), name) : matches('pod', podPattern({ kind, name }))],
    ],
    within: (namespace) => [[is('namespace', namespace)]],
  },
  OpenTelemetry: {
    calls: 'http_server_request_duration_seconds_count',
    histogram: 'http_server_request_duration_seconds',
    unitsPerSecond: 1,
    answers: 'http_server_request_duration_seconds_count',
    failed: [matches('http_response_status_code', '5..')],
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
  },
  SpanMetrics: {
    calls: 'traces_span_metrics_calls_total',
    histogram: 'traces_span_metrics_duration_milliseconds',
    unitsPerSecond: 1000,
    answers: 'traces_span_metrics_calls_total',
    failed: [is('status_code', 'STATUS_CODE_ERROR')],
    served: [is('span_kind', 'SPAN_KIND_SERVER')],
    named: (name) => [[is('service_name', name)]],
    // These series always come from a collector, so `namespace` says nothing about the workload.
    within: (namespace) => [[isOrAbsent('k8s_namespace_name', namespace)]],
  },
  Micrometer: {
    calls: 'http_server_requests_seconds_count',
    histogram: 'http_server_requests_seconds',
    unitsPerSecond: 1,
    answers: 'http_server_requests_seconds_count',
    failed: [matches('status', '5..')],
    // Probes and scrapes grow with the number of pods, not with the load.
    served: [{ label: 'uri', operator: '!~', value: '/actuator(/.*)?' }],
    named: (name) => [[is('job', name)]],
    within: (namespace) => [[isOrAbsent('namespace', namespace), isOrAbsent('kubernetes_namespace', namespace)]],
  },
};
