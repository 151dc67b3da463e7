/** Flask under gunicorn. `api`'s own histogram leaves out its listen queue, which only its caller `web` sees. */
import { join } from 'node:path';
import { binary, ROOT } from '../../../testbed/cluster/process.js';
import { LOOPBACK } from '../../../testbed/loopback.js';
import type { Application, Placement, Program, Service } from './application.js';

const SOURCE = join(ROOT, 'bench/real/programs/flask');

export const API_WORKERS = 2;

/** Threads enough never to queue. Idle connections are kept, or a call could be sent on one as it closes. */
export const THREADED: readonly string[] = ['--worker-class=gthread', '--threads=400', '--keep-alive=86400'];

/** `args` are gunicorn's, and end with the application to load. */
export function flaskService(
  name: string,
  args: readonly string[],
  settings: (placement: Placement) => Program['env'] = () => ({}),
): Service {
  return {
    name,
    protocol: 'http',
    requestedCores: 0.5,
    program: (placement) => ({
      command: binary('gunicorn'),
      args: [
        `--config=${join(SOURCE, 'gunicorn.conf.py')}`,
        `--pythonpath=${SOURCE}`,
        `--bind=${LOOPBACK}:${placement.port}`,
        '--no-control-socket',
        ...args,
      ],
      env: {
        PROMETHEUS_MULTIPROC_DIR: placement.folder,
        METRICS_PORT: String(placement.metricsPort),
        PYTHONDONTWRITEBYTECODE: '1',
        ...settings(placement),
      },
    }),
  };
}

export const WEB: Service = flaskService('web', [...THREADED, 'services:web()'], ({ services }) => ({
  API_PORT: String(services.api),
}));

export const GUNICORN: Application = {
  services: [WEB, flaskService('api', ['--worker-class=sync', `--workers=${API_WORKERS}`, 'services:api()'])],
  path: '/product',
  telemetry: 'scraped',
  sla: 0.15,
  toleratedErrors: 0.01,
};
