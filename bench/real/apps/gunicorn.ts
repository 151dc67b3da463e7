/** Flask under gunicorn. `api`'s own histogram leaves out its listen queue, which only its caller `web` sees. */
import { join } from 'node:path';
import { binary, ROOT } from '../../../testbed/cluster/process.js';
import { LOOPBACK } from '../../../testbed/loopback.js';
import type { Application, Service } from './application.js';

const SOURCE = join(ROOT, 'bench/real/programs/flask');

export const API_WORKERS = 2;

function service(name: string, workers: string[]): Service {
  return {
    name,
    protocol: 'http',
    requestedCores: 0.5,
    program: ({ port, metricsPort, folder, services }) => ({
      command: binary('gunicorn'),
      args: [
        `--config=${join(SOURCE, 'gunicorn.conf.py')}`,
        `--pythonpath=${SOURCE}`,
        `--bind=${LOOPBACK}:${port}`,
        '--no-control-socket',
        ...workers,
        `services:${name}()`,
      ],
      env: {
        PROMETHEUS_MULTIPROC_DIR: folder,
        METRICS_PORT: String(metricsPort),
        API_PORT: String(services.api),
        PYTHONDONTWRITEBYTECODE: '1',
      },
    }),
  };
}

export const GUNICORN: Application = {
  services: [
    // It has threads enough never to queue, and keeps idle connections, or a call could be sent on one as it closes.
    service('web', ['--worker-class=gthread', '--threads=400', '--keep-alive=86400']),
    service('api', ['--worker-class=sync', `--workers=${API_WORKERS}`]),
  ],
  path: '/product',
  telemetry: 'scraped',
  sla: 0.15,
  toleratedErrors: 0.01,
};
