import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binary, Daemon, scratchFolder } from '../../../testbed/cluster/process.js';
import { freePort, LOOPBACK } from '../../../testbed/loopback.js';

export interface Collector {
  /** Takes OTLP over HTTP. */
  readonly port: number;
  readonly metricsPort: number;
  readonly daemon: Daemon;
}

/** An OpenTelemetry Collector with span metrics at their defaults, so its counters move once a minute. */
export async function startCollector(): Promise<Collector> {
  const [port, metricsPort] = [await freePort(), await freePort()];
  const config = {
    receivers: { otlp: { protocols: { http: { endpoint: `${LOOPBACK}:${port}` } } } },
    connectors: { spanmetrics: {} },
    exporters: { prometheus: { endpoint: `${LOOPBACK}:${metricsPort}` } },
    service: {
      // Otherwise it opens a port of its own.
      telemetry: { metrics: { level: 'none' } },
      pipelines: {
        traces: { receivers: ['otlp'], exporters: ['spanmetrics'] },
        metrics: { receivers: ['spanmetrics'], exporters: ['prometheus'] },
      },
    },
  };
  const file = join(scratchFolder(), 'collector.yaml');
  writeFileSync(file, JSON.stringify(config));
  const isReady = async (): Promise<boolean> => (await fetch(`http://${LOOPBACK}:${metricsPort}/metrics`)).ok;
  const daemon = new Daemon(binary('collector'), [`--config=${file}`], isReady);
  await daemon.start();
  return { port, metricsPort, daemon };
}
