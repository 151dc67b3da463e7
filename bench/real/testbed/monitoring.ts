/** A real Prometheus that finds one copy's pods as they come and go, and labels them as the Prometheus Operator does. */
import { cpSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { binary, Daemon, scratchFolder } from '../../../testbed/cluster/process.js';
import { freePort, listen, LOOPBACK } from '../../../testbed/loopback.js';
import { SCRAPE_INTERVAL } from '../../live/metrics.js';
import type { Copy } from './copy.js';

export interface Monitoring {
  readonly url: string;
  readonly daemon: Daemon;
  /** Copies the data folder to `keepIn`, if that is given. */
  stop(keepIn?: string): Promise<void>;
}

const COLLECTOR_LABELS = {
  job: 'otel-collector',
  namespace: 'monitoring',
  pod: 'otel-collector-0',
  container: 'otel-collector',
};

export async function startMonitoring(copy: Copy): Promise<Monitoring> {
  const node = await listen(
    createServer(({ url }, response) => {
      if (url === '/targets') response.setHeader('Content-Type', 'application/json').end(JSON.stringify(targets(copy)));
      else response.setHeader('Content-Type', 'text/plain; version=0.0.4').end(cadvisorPage(copy));
    }),
  );
  const nodeAddress = `${LOOPBACK}:${node.port}`;
  const config = {
    global: { scrape_interval: `${SCRAPE_INTERVAL}s` },
    scrape_configs: [
      { job_name: 'pods', http_sd_configs: [{ url: `http://${nodeAddress}/targets`, refresh_interval: '5s' }] },
      {
        job_name: 'kubelet',
        metrics_path: '/metrics/cadvisor',
        honor_labels: true,
        static_configs: [{ targets: [nodeAddress] }],
      },
    ],
  };
  const folder = scratchFolder();
  const [file, data, address] = [join(folder, 'config.yml'), join(folder, 'data'), `${LOOPBACK}:${await freePort()}`];
  writeFileSync(file, JSON.stringify(config));
  const daemon = new Daemon(
    binary('prometheus'),
    [`--config.file=${file}`, `--storage.tsdb.path=${data}`, `--web.listen-address=${address}`],
    async () => (await fetch(`http://${address}/-/ready`)).ok,
  );
  await daemon.start();
  return {
    url: `http://${address}`,
    daemon,
    async stop(keepIn) {
      await Promise.all([daemon.stop('SIGTERM'), node.close()]);
      if (keepIn) cpSync(data, keepIn, { recursive: true });
    },
  };
}

function targets({ name: namespace, tiers, collector }: Copy): object[] {
  if (collector) return [{ targets: [`${LOOPBACK}:${collector.metricsPort}`], labels: COLLECTOR_LABELS }];
  return tiers.flatMap(({ name, replicas }) =>
    [...replicas].map(([pod, { metricsPort }]) => ({
      targets: [`${LOOPBACK}:${metricsPort}`],
      labels: { job: `${namespace}/${name}`, namespace, pod, container: name },
    })),
  );
}

/** As cAdvisor does, it has a row for each container and one for its whole pod, each with its own time. */
function cadvisorPage({ name: namespace, tiers }: Copy): string {
  const rows = tiers.flatMap(({ name, replicas }) =>
    [...replicas].flatMap(([pod, { cpuTime }]) =>
      [name, ''].map((container) => {
        const labels = `container="${container}",cpu="total",namespace="${namespace}",pod="${pod}"`;
        return `container_cpu_usage_seconds_total{${labels}} ${cpuTime} ${Date.now()}\n`;
      }),
    ),
  );
  return `# TYPE container_cpu_usage_seconds_total counter\n${rows.join('')}`;
}
