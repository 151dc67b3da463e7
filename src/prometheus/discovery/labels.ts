/** Tells from the labels of a request metric which of its series are load, and which are failures. */
import type { Seconds } from '../../api/duration.js';
import { anyOf, is, isNot, lacks, matches, satisfies, type Matcher } from '../presets/promql.js';
import { GRPC_SERVER_FAULTS } from '../presets/stacks.js';
import type { Labels } from '../reading.js';

/** The series that share these labels, over all pods and since they began. */
export interface Row {
  labels: Labels;
  calls: number;
  /** The time that those calls took, if it is known. */
  spent?: Seconds;
}

const ROUTE_LABEL =
  /^(exported_)?((http|url|request|rpc|grpc)_)?(path|uri|url|route|route_name|handler|endpoint|target|view|controller|page|rule|pattern|template|operation|resource|location)$|^(span_name|(grpc|rpc)_(service|method)|authz_name)$/;
const STATUS_LABEL =
  /^(exported_)?((http|rpc|grpc|rpc_grpc)_)?(response_)?(status|code|status_?code|status_class|code_class)$/i;

const PROBE_WORD =
  '_*(health[-_]?(z|checks?|y)?|ready(z)?|readiness|livez|liveness|alive|heartbeat|lbheartbeat|startupz|ping|probes?|metrics|prometheus)_*';

/** A whole path, so that `/api/patients/{id}/health` and `/live` streams under a longer path stay. */
const PROBE_PATH = new RegExp(
  `^(/(api|v\\d+|-|q|_|internal|management|manage|admin|system|sys|monitoring|status))*/(${PROBE_WORD}(/(live|ready|started|startup|liveness|readiness|check|\\*\\*|\\{\\*?\\w*\\}))?|live|up|hc|startup)/?$|` +
    '^(/[\\w-]+)?/actuator(/.*)?$|^/(nginx_status|stub_status|server-status|debug/(pprof|vars).*)$',
  'i',
);

/** The names of views, controllers and gRPC services. */
const PROBE_NAME = new RegExp(
  `^(rails/)?${PROBE_WORD}(controller|view|handler)?([#:.].*)?$|^prometheus-django-metrics$|grpc\\.(health|reflection)\\.v1`,
  'i',
);

const STREAM = /(^|\/)(ws|wss|websockets?|sse|cable|sockjs)(\/|$)/i;
const MAYBE_STREAM = /stream|events|watch|subscri|poll|hub|socket|live|feed|notifications/i;

/** The mean time from which a route is taken for a stream: if its name suggests one, and if it does not. */
const STREAM_TIME = { named: 5, unnamed: 60, overOthers: 30 };

const plain = (label: string): string => label.replaceAll('.', '_');
const total = (rows: readonly Row[], of: (row: Row) => number): number => rows.reduce((sum, row) => sum + of(row), 0);
const valuesOf = (rows: readonly Row[], label: string): string[] => [
  ...new Set(rows.flatMap(({ labels }) => labels[label] ?? [])),
];
const labelsOf = (rows: readonly Row[]): string[] =>
  [...new Set(rows.flatMap(({ labels }) => Object.keys(labels)))].sort();

/** A label that names what was asked for. One of another name must vary, or it may be the target's `metrics_path`. */
export function routeLabels(rows: readonly Row[]): string[] {
  return labelsOf(rows).filter((label) => {
    const values = valuesOf(rows, label);
    const paths = values.some((value) => value.startsWith('/') || value.startsWith('grpc.health.'));
    // The Prometheus Operator puts the name of the scraped port, often "metrics", in `endpoint`.
    if (label === 'endpoint' && !paths)
      return values.length > 1 && !values.every((value) => /^(http|web|(.*-)?metrics|\d+)$/.test(value));
    return ROUTE_LABEL.test(plain(label)) || (paths && values.length > 1);
  });
}

/** A span's name is often the method and then the route. */
function isProbe(value: string): boolean {
  const route = value.replace(/^(HTTP )?(GET|HEAD) /, '');
  return PROBE_NAME.test(route) || PROBE_PATH.test(route.startsWith('/') ? route : `/${route}`);
}

function isStream(rows: readonly Row[], label: string, value: string): boolean {
  if (STREAM.test(value)) return true;
  const meanOf = (some: Row[]): number => total(some, (row) => row.spent ?? 0) / total(some, (row) => row.calls);
  const own = meanOf(rows.filter(({ labels }) => labels[label] === value));
  const others = meanOf(rows.filter(({ labels }) => labels[label] !== value && !isProbe(labels[label] ?? '')));
  return (
    own > STREAM_TIME.overOthers * others && own > (MAYBE_STREAM.test(value) ? STREAM_TIME.named : STREAM_TIME.unnamed)
  );
}

/** Where one metric holds both the calls served and the calls made, or both parts and their total. */
export function servedMatchers(rows: readonly Row[]): Matcher[] {
  const has = (label: string, value: string): boolean => valuesOf(rows, label).includes(value);
  const any = (label: string, ...values: string[]): boolean => values.some((value) => has(label, value));
  return [
    any('reporter', 'source') && isNot('reporter', 'source'),
    any('direction', 'outbound') && isNot('direction', 'outbound'),
    any('target_port', '4191') && isNot('target_port', '4191'),
    valuesOf(rows, 'span_kind').some((kind) => kind !== 'SPAN_KIND_SERVER') && is('span_kind', 'SPAN_KIND_SERVER'),
    has('code', 'total') && isNot('code', 'total'),
    has('host', '*') && is('host', '*'),
  ].filter((matcher) => matcher !== false);
}

export interface Exclusions {
  probes: Matcher[];
  streams: Matcher[];
  /** For people: the routes and kinds that were seen and are left out. */
  names: string[];
}

/** Probes and scrapes grow with the pods rather than the load, and a stream's duration is no response time. */
export function exclusions(rows: readonly Row[]): Exclusions {
  const names = new Set<string>();
  const without = (label: string, unwanted: (value: string) => boolean): Matcher[] => {
    const values = valuesOf(rows, label).filter((value) => value !== '' && unwanted(value));
    for (const value of values) names.add(value);
    return values.length > 0 ? [lacks(label, anyOf(values))] : [];
  };
  const routes = routeLabels(rows);
  const probes = routes.flatMap((label) => without(label, isProbe));
  const load = kept(rows, probes);
  const named = [...names];
  const streams = [
    ...routes.flatMap((label) => without(label, (value) => !isProbe(value) && isStream(load, label, value))),
    ...['grpc_type', 'methodType', 'grpc_method_type'].flatMap((label) =>
      without(label, (kind) => /stream/i.test(kind)),
    ),
  ];
  // A WebSocket is counted only when it closes, so its status is left out before any is seen.
  const upgrades = statusLabels(rows)
    .filter((label) => valuesOf(rows, label).some((value) => /^[1-5]\d\d$/.test(value)))
    .map((label) => isNot(label, '101'));
  if (kept(rows, upgrades).length < rows.length) names.add('WebSockets');
  // A service that serves nothing but streams is sized from them.
  if (load.length > 0 && kept(load, [...streams, ...upgrades]).length === 0)
    return { probes, streams: [], names: named.sort() };
  return { probes, streams: [...streams, ...upgrades], names: [...names].sort() };
}

export function kept(rows: readonly Row[], matchers: readonly Matcher[]): Row[] {
  return rows.filter(({ labels }) => matchers.every((matcher) => satisfies(labels, matcher)));
}

function statusLabels(rows: readonly Row[]): string[] {
  return labelsOf(rows).filter((label) => STATUS_LABEL.test(plain(label)));
}

const GRPC_FAULT_NAMES =
  'Unknown|DeadlineExceeded|Unimplemented|Internal|Unavailable|DataLoss|UNKNOWN|DEADLINE_EXCEEDED|UNIMPLEMENTED|INTERNAL|UNAVAILABLE|DATA_LOSS';

/** Any one of these marks the server's failure. Empty if the series do not tell. */
export function failureMatchers(rows: readonly Row[]): Matcher[] {
  if (valuesOf(rows, 'classification').length > 0) return [is('classification', 'failure')];
  return statusLabels(rows).map((label) => {
    const values = valuesOf(rows, label);
    if (values.some((value) => /^[1-5](\d\d|xx)$/i.test(value))) return matches(label, '5..');
    if (values.every((value) => /^\d\d?$/.test(value))) return matches(label, GRPC_SERVER_FAULTS);
    if (values.some((value) => value.startsWith('STATUS_CODE_'))) return is(label, 'STATUS_CODE_ERROR');
    return matches(label, `5..|${GRPC_FAULT_NAMES}|error|Error|ERROR|fail|failed|failure`);
  });
}

/** Labels in which two scrapes of one pod differ. `service` may also be the application's own, so its counts must agree. */
export function copyLabels(rows: readonly Row[]): string[] {
  const counts = valuesOf(rows, 'service').map((name) => total(kept(rows, [is('service', name)]), (row) => row.calls));
  const kubernetes = valuesOf(rows, 'service').every((name) => /^[a-z][-a-z0-9]*$/.test(name));
  const twice = kubernetes && counts.length > 1 && Math.min(...counts) > 0.95 * Math.max(...counts);
  return [
    'job',
    ...['prometheus', 'prometheus_replica', 'replica'].filter((label) => valuesOf(rows, label).length > 0),
    ...(twice ? ['service'] : []),
    ...(valuesOf(rows, 'reporter').length > 0 ? ['reporter'] : []),
  ];
}
