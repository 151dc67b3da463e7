/**
 * Pages in the shapes that other instrumentation documents, written for these tests. In each, a pod serves 600 calls of
 * 50ms, of which 30 fail, beside whatever is not load.
 */

const timer = (name, labels, calls, time) =>
  `${name}_count{${labels}} ${calls}\n${name}_sum{${labels}} ${calls * time}`;

/** The load, split into successes and failures. */
const load = (name, labels, good, bad, time = 0.05) => [
  timer(name, `${labels},${good}`, 570, time),
  timer(name, `${labels},${bad}`, 30, time),
];
const counted = (name, labels, good, bad) => [`${name}{${labels},${good}} 570`, `${name}{${labels},${bad}} 30`];

const GRPC = 'grpc_service="shop.Cart",grpc_method="Get",grpc_type="unary"';
const GRPC_HEALTH = 'grpc_service="grpc.health.v1.Health",grpc_method="Check",grpc_type="unary"';

export const CONVENTIONS = {
  'go-client': [
    ...load('myapp_http_request_duration_seconds', 'handler="/orders"', 'code="200"', 'code="503"'),
    timer('myapp_http_request_duration_seconds', 'handler="/readyz",code="200"', 200, 0.001),
    timer('myapp_http_response_size_bytes', 'handler="/orders"', 600, 2000),
    timer('myapp_db_query_duration_seconds', 'query="get"', 1800, 0.002),
    timer('client_request_duration_seconds', 'host="api"', 1200, 0.01),
    timer('go_gc_duration_seconds', 'x="y"', 900, 0.0001),
    'promhttp_metric_handler_requests_total{code="200"} 900',
  ],
  aspnet: [
    ...load(
      'http_server_request_duration_seconds',
      'http_route="api/Orders/{id}"',
      'http_response_status_code="200"',
      'http_response_status_code="500"',
    ),
    timer(
      'http_server_request_duration_seconds',
      'http_route="/health/ready",http_response_status_code="200"',
      500,
      0.001,
    ),
    timer('http_server_request_duration_seconds', 'http_route="/metrics",http_response_status_code="200"', 100, 0.004),
    timer('http_server_request_duration_seconds', 'http_route="/chat",http_response_status_code="101"', 2, 300),
    timer('kestrel_connection_duration_seconds', 'server_port="8080"', 700, 20),
    timer('http_client_request_time_in_queue_seconds', 'server_address="api"', 700, 0.001),
    'aspnetcore_routing_match_attempts_total{aspnetcore_routing_match_status="success"} 1200',
  ],
  rails: [
    ...load('rails_request_duration_seconds', 'controller="orders",action="show"', 'status="200"', 'status="500"'),
    timer('rails_request_duration_seconds', 'controller="rails/health",action="show",status="200"', 300, 0.002),
    ...counted('rails_requests_total', 'controller="orders",action="show"', 'status="200"', 'status="500"'),
    timer('rails_view_runtime_seconds', 'controller="orders",action="show"', 600, 0.01),
    timer('rails_db_runtime_seconds', 'controller="orders",action="show"', 600, 0.02),
  ],
  django: [
    timer('django_http_requests_latency_including_middlewares_seconds', 'x="y"', 1000, 0.033),
    timer('django_http_requests_latency_seconds_by_view_method', 'view="shop:order",method="GET"', 600, 0.05),
    timer(
      'django_http_requests_latency_seconds_by_view_method',
      'view="health_check:health_check_home",method="GET"',
      300,
      0.002,
    ),
    timer(
      'django_http_requests_latency_seconds_by_view_method',
      'view="prometheus-django-metrics",method="GET"',
      100,
      0.01,
    ),
    ...counted(
      'django_http_responses_total_by_status_view_method_total',
      'view="shop:order"',
      'status="200"',
      'status="500"',
    ),
    'django_http_responses_total_by_status_view_method_total{view="prometheus-django-metrics",status="200"} 100',
    'django_http_requests_total_by_view_transport_method_total{view="shop:order",transport="http"} 600',
    'django_http_requests_before_middlewares_total 1000',
    'django_http_requests_total_by_method_total{method="GET"} 1000',
    'django_http_requests_total_by_transport_total{transport="http"} 1000',
    'django_http_responses_before_middlewares_total 1000',
    'django_http_responses_total_by_status_total{status="200"} 970',
    'django_http_responses_total_by_status_total{status="500"} 30',
  ],
  fastapi: [
    timer('http_request_duration_highr_seconds', 'x="y"', 900, 0.034),
    timer('http_request_duration_seconds', 'handler="/items/{id}",method="GET"', 600, 0.05),
    timer('http_request_duration_seconds', 'handler="/health",method="GET"', 300, 0.001),
    timer('http_request_duration_seconds', 'handler="/items/events",method="GET"', 3, 25),
    ...counted('http_requests_total', 'handler="/items/{id}"', 'status="2xx"', 'status="5xx"'),
    timer('http_request_size_bytes', 'handler="/items/{id}"', 600, 100),
  ],
  'grpc-go': [
    timer('grpc_server_handling_seconds', GRPC, 600, 0.05),
    timer('grpc_server_handling_seconds', GRPC_HEALTH, 300, 0.001),
    timer(
      'grpc_server_handling_seconds',
      'grpc_service="shop.Cart",grpc_method="Follow",grpc_type="server_stream"',
      20,
      2,
    ),
    timer('grpc_client_handling_seconds', GRPC, 1200, 0.01),
    ...counted('grpc_server_handled_total', GRPC, 'grpc_code="OK"', 'grpc_code="Unavailable"'),
    `grpc_server_started_total{${GRPC}} 600`,
    `grpc_server_msg_sent_total{${GRPC}} 5000`,
    timer('http_request_duration_seconds', 'path="/metrics",code="200"', 40, 0.003),
  ],
  'grpc-otel': [
    ...load(
      'rpc_server_duration',
      'rpc_service="shop.Cart",rpc_method="Get"',
      'rpc_grpc_status_code="0"',
      'rpc_grpc_status_code="13"',
      50,
    ),
    timer(
      'rpc_server_duration',
      'rpc_service="grpc.health.v1.Health",rpc_method="Check",rpc_grpc_status_code="0"',
      300,
      1,
    ),
    timer('rpc_server_requests_per_rpc', 'rpc_service="shop.Cart"', 600, 1),
  ],
  'both-protocols': [
    timer('http_server_request_duration_seconds', 'http_route="/cart",http_response_status_code="200"', 170, 0.08),
    timer('http_server_request_duration_seconds', 'http_route="/cart",http_response_status_code="502"', 30, 0.08),
    timer('rpc_server_duration_milliseconds', 'rpc_service="shop.Cart",rpc_grpc_status_code="0"', 400, 35),
  ],
  'nginx-lua': [
    timer('nginx_http_request_duration_seconds', 'host="shop"', 600, 0.05),
    ...counted('nginx_http_requests_total', 'host="shop"', 'status="200"', 'status="502"'),
    timer('nginx_http_upstream_time_seconds', 'host="shop"', 600, 0.045),
  ],
  quarkus: [
    ...load('http_server_requests_seconds', 'uri="/orders"', 'status="200"', 'status="500"'),
    timer('http_server_requests_seconds', 'uri="/q/health/live",status="200"', 300, 0.001),
    timer('http_server_requests_active_seconds', 'uri="UNKNOWN"', 2, 0.05),
    timer('http_server_connections_seconds_duration', 'x="y"', 30, 5),
  ],
};
