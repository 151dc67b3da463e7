import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LOOPBACK } from '../loopback.js';
import { binary, Daemon, removeFolder, scratchFolder } from './process.js';

export interface PrometheusOptions {
  /** Loopback ports to scrape, by job. The targets' own labels win over `job` and `instance`. */
  targets?: Record<string, number>;
  /** Ports to scrape every second as a PodMonitor would, each with its pod's labels. */
  pods?: { port: number; labels: Record<string, string> }[];
  /** Default: 250ms. */
  scrapeInterval?: string;
  ruleFiles?: string[];
  /** A data folder, such as one that promtool has filled with past samples. */
  storage?: string;
  args?: string[];
  /** Default: Debian's, which is Prometheus 2. */
  program?: 'prometheus' | 'prometheus3';
}

export interface Series {
  metric: Record<string, string>;
  value: [time: number, value: string];
}

/** A real Prometheus. Stop and start its `daemon` for an outage: the port and the data stay. */
export class Prometheus {
  readonly url: string;
  readonly daemon: Daemon;
  readonly #folder = scratchFolder();

  static async start(options: PrometheusOptions = {}): Promise<Prometheus> {
    const prometheus = new Prometheus(await freePort(), options);
    await prometheus.daemon.start();
    return prometheus;
  }

  private constructor(port: number, options: PrometheusOptions) {
    const {
      targets = {},
      scrapeInterval = '250ms',
      ruleFiles = [],
      storage,
      args = [],
      program = 'prometheus',
    } = options;
    const config = {
      global: { scrape_interval: scrapeInterval, evaluation_interval: '1s' },
      rule_files: ruleFiles,
      scrape_configs: [
        ...Object.entries(targets).map(([job, target]) => ({
          job_name: job,
          honor_labels: true,
          static_configs: [{ targets: [`${LOOPBACK}:${target}`] }],
        })),
        {
          job_name: 'pods',
          scrape_interval: '1s',
          static_configs: (options.pods ?? []).map(({ port: target, labels }) => ({
            targets: [`${LOOPBACK}:${target}`],
            labels,
          })),
        },
      ],
    };
    const configFile = join(this.#folder, 'prometheus.yml');
    writeFileSync(configFile, JSON.stringify(config));
    this.url = `http://${LOOPBACK}:${port}`;
    this.daemon = new Daemon(
      binary(program),
      [
        `--config.file=${configFile}`,
        `--storage.tsdb.path=${storage ?? join(this.#folder, 'data')}`,
        `--web.listen-address=${LOOPBACK}:${port}`,
        ...args,
      ],
      async () => (await fetch(`${this.url}/-/ready`)).ok,
    );
  }

  /** The series of an instant query. Rejects if Prometheus refuses it. */
  async query(query: string): Promise<Series[]> {
    const response = await fetch(`${this.url}/api/v1/query`, { method: 'POST', body: new URLSearchParams({ query }) });
    const reply = (await response.json()) as { error?: string; data: { result: Series[] } };
    if (reply.error) throw new Error(`${query}: ${reply.error}`);
    return reply.data.result;
  }

  /** Of the first series; NaN if there is none. */
  async value(query: string): Promise<number> {
    return Number((await this.query(query))[0]?.value[1]);
  }

  async stop(): Promise<void> {
    await this.daemon.stop();
    removeFolder(this.#folder);
  }
}
