/** Series as each metrics stack emits them, with the neighbours that a preset must not count. */

const BUCKETS = [0.05, 0.1, 0.2, 0.4];

/** Every call takes from 100ms to 200ms, evenly: the mean is 150ms, and the 95th percentile 195ms. */
function histogram(name, unitsPerSecond, labels, rate) {
  return [
    [`${name}_count{${labels}}`, rate],
    [`${name}_sum{${labels}}`, rate * 0.15 * unitsPerSecond],
    ...BUCKETS.map((bound) => [`${name}_bucket{${labels},le="${bound * unitsPerSecond}"}`, bound >= 0.2 ? rate : 0]),
    [`${name}_bucket{${labels},le="+Inf"}`, rate],
  ];
}

const withCounter = (counter, name, labels, rate) => [
  [`${counter}{${labels}}`, rate],
  ...histogram(name, 1000, labels, rate),
];

/** For each stack: a pod's series for the calls that it serves, and then for traffic that is not load. */
export const STACKS = {
  Istio: (namespace, name, pod, rate) =>
    ['destination', 'source'].flatMap((reporter) =>
      withCounter(
        'istio_requests_total',
        'istio_request_duration_milliseconds',
        `reporter="${reporter}",destination_workload="${name}",destination_workload_namespace="${namespace}",response_code="200",pod="${pod}"`,
        rate,
      ),
    ),
  Linkerd: (namespace, name, pod, rate) =>
    [
      'direction="inbound",target_port="8080"',
      'direction="inbound",target_port="4191"',
      'direction="outbound"',
    ].flatMap((kind) => {
      const labels = `${kind},deployment="${name}",namespace="${namespace}",pod="${pod}",classification="success"`;
      return [
        [`response_total{${labels}}`, rate],
        ...withCounter('request_total', 'response_latency_ms', labels, rate),
      ];
    }),
  OpenTelemetry: (namespace, name, pod, rate) =>
    ['server', 'client'].flatMap((side) =>
      histogram(
        `http_${side}_request_duration_seconds`,
        1,
        `job="${namespace}/${name}",instance="${pod}",http_request_method="GET",http_response_status_code="200"`,
        rate,
      ),
    ),
  SpanMetrics: (namespace, name, pod, rate) =>
    ['SERVER', 'CLIENT'].flatMap((kind) =>
      withCounter(
        'traces_span_metrics_calls_total',
        'traces_span_metrics_duration_milliseconds',
        `service_name="${name}",k8s_namespace_name="${namespace}",span_kind="SPAN_KIND_${kind}",span_name="GET /${pod}",status_code="STATUS_CODE_UNSET"`,
        rate,
      ),
    ),
  Micrometer: (namespace, name, pod, rate) =>
    ['/cart', '/actuator/health'].flatMap((uri) =>
      histogram(
        'http_server_requests_seconds',
        1,
        `job="${name}",namespace="${namespace}",pod="${pod}",uri="${uri}",status="200"`,
        rate,
      ),
    ),
  Prometheus: (namespace, name, pod, rate) =>
    ['http', 'http_client'].flatMap((side) =>
      histogram(
        `${side}_request_duration_seconds`,
        1,
        `job="pods",namespace="${namespace}",pod="${pod}",path="/cart",code="200"`,
        rate,
      ),
    ),
};

/** A Deployment of two pods. cAdvisor reports each pod's CPU once more as a whole. */
export function emit(exporter, stack, namespace, name, rate, cores) {
  for (const pod of ['x7k2p', 'qz4vn'].map((suffix) => `${name}-5d8f7c9b6d-${suffix}`)) {
    for (const [series, perSecond] of STACKS[stack](namespace, name, pod, rate / 2))
      exporter.setRate(series, perSecond);
    for (const container of [name, '']) {
      exporter.setRate(
        `container_cpu_usage_seconds_total{namespace="${namespace}",pod="${pod}",container="${container}"}`,
        cores / 2,
      );
    }
  }
}
