/** Tells from a metric's name whether it counts or times the requests that a service serves. */

export interface Candidate {
  /** Without `_count`. */
  metric: string;
  /** `native` is a guess: a duration with no `_count` may also be a gauge. */
  form: 'classic' | 'native' | 'counter';
  protocol: 'http' | 'rpc';
  /** Higher is likelier. */
  score: number;
}

const set = (words: string): Set<string> => new Set(words.split(' '));

const REQUEST = set('request requests req reqs rq handling handled handler call calls response responses accesses');
const PROTOCOL = set('http grpc rpc api server');
const DURATION = set(
  'duration durations latency latencies time seconds milliseconds millis ms microseconds nanoseconds',
);

/** Calls that the service makes, parts of a request, sizes, and the metrics endpoint's own figures. */
const SOMETHING_ELSE = set(
  'client clients httpclient outgoing outbound egress upstream external dependency backend remote ' +
    'db database sql query queries redis memcache cache mongo mongodb kafka s3 aws dns tls ssl repository ' +
    'queue queued queuing wait waiting active inflight flight progress current pending concurrent runtime render gc job jobs task ' +
    'size bytes length body msg message messages connection connections connect session sessions header headers ' +
    'error errors exception exceptions failed failure failures retry retries timeout timeouts rejected dropped throttled slow ' +
    'unknown ajax streaming websocket ws security secured routing promhttp exporter scrape prober probe health healthcheck ' +
    'otelcol max min created sum bucket info per',
);

/** Words that many request metrics have. Any other makes a name more special, and so less likely the one for all requests. */
const PLAIN = set('total count received processing by view method status service');

const UNITS: [RegExp, number][] = [
  [/[._](nanoseconds|ns)([._]|$)/, 1e9],
  [/[._](microseconds|us)([._]|$)/, 1e6],
  [/[._](milliseconds|millis|ms)([._]|$)/, 1e3],
  [/[._](seconds?|secs?)([._]|$)/, 1],
  // OpenTelemetry's conventions, where an exporter leaves the unit off: the old names are in milliseconds.
  [/server[._](request|call)[._]duration$/, 1],
  [/(http|rpc)[._]server[._]duration$|^envoy_/, 1e3],
];

/** No service has a bucket for requests of this many seconds. */
const BOUND_IN_MILLISECONDS = 500;

/** From the name, or else from the size of the buckets' bounds. */
export function unitsPerSecond(metric: string, bounds: readonly number[]): number {
  const named = UNITS.find(([pattern]) => pattern.test(metric))?.[1];
  return named ?? ((bounds.at(-1) ?? 0) >= BOUND_IN_MILLISECONDS && bounds.every(Number.isInteger) ? 1e3 : 1);
}

/** Likeliest first. `trusted` names are known to be about requests, so only their form is in question. */
export function candidatesAmong(names: readonly string[], trusted: boolean): Candidate[] {
  const all = new Set(names);
  return names
    .flatMap((name): Candidate[] => {
      if (all.has(`${name}_count`) || (!trusted && name.includes(':'))) return [];
      const metric = name.replace(/_count$/, '');
      const words = metric.toLowerCase().split(/[._:]/);
      const has = (kind: Set<string>): boolean => words.some((word) => kind.has(word));
      const timed = has(DURATION);
      const serves = has(REQUEST) || (timed && has(PROTOCOL));
      if (!trusted && (!serves || has(SOMETHING_ELSE) || (timed && name.endsWith('_total')))) return [];
      const special = words.filter((word) => ![REQUEST, PROTOCOL, DURATION, PLAIN].some((kind) => kind.has(word)));
      // A mesh's proxy sees the same calls as the application, but knows less about them.
      const proxy = /^(istio|envoy)_|^(request|response)_(total|latency_ms)$/.test(metric);
      const score =
        Number(has(PROTOCOL)) +
        Number(words.includes('server')) +
        Number(has(REQUEST)) -
        special.length / 2 -
        3 * Number(proxy);
      const protocol = words.includes('grpc') || words.includes('rpc') ? 'rpc' : 'http';
      if (!timed) return [{ metric: name, form: 'counter', protocol, score }];
      return [{ metric, form: metric === name ? 'native' : 'classic', protocol, score }];
    })
    .sort((one, other) => other.score - one.score || (one.metric < other.metric ? -1 : 1));
}
