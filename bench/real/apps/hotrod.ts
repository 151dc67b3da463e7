/** Jaeger's demo. `frontend` calls `customer`, which serves one call at a time, then `driver`, then `route` ten times. */
import type { Seconds } from '../../../src/api/duration.js';
import { binary } from '../../../testbed/cluster/process.js';
import { LOOPBACK } from '../../../testbed/loopback.js';
import type { Application, Service } from './application.js';

const NAMES = ['frontend', 'customer', 'driver', 'route'];

/** How long `customer` holds its lock. */
export const QUERY_TIME: Seconds = 0.24;
const ROUTE_WORKERS = 60;

function service(name: string): Service {
  return {
    name,
    protocol: name === 'driver' ? 'grpc' : 'http',
    requestedCores: 0.1,
    program: ({ port, services, collectorPort }) => ({
      command: binary('hotrod'),
      args: [
        name,
        `--fix-db-query-delay=${QUERY_TIME}s`,
        `--fix-route-worker-pool-size=${ROUTE_WORKERS}`,
        // The default address is every interface.
        ...NAMES.flatMap((other) => [
          `--${other}-service-hostname=${LOOPBACK}`,
          `--${other}-service-port=${other === name ? port : services[other]}`,
        ]),
      ],
      // With one thread each, the many processes do not spin in search of work.
      env: { OTEL_EXPORTER_OTLP_ENDPOINT: `http://${LOOPBACK}:${collectorPort}`, GOMAXPROCS: '1' },
    }),
  };
}

export const HOTROD: Application = {
  services: NAMES.map(service),
  path: '/dispatch?customer=123',
  telemetry: 'spans',
  sla: 0.8,
  // `driver` fails up to 8% of requests by design.
  toleratedErrors: 0.15,
};
