/** What the autoscalers can see of the application: series for Prometheus, and the resource metrics API. */
import { createServer } from 'node:http';
import type { Seconds } from '../../src/api/duration.js';
import type { AggregatedResource } from '../../testbed/cluster/aggregated-api.js';
import { listen, type Listening } from '../../testbed/loopback.js';
import { now } from './clock.js';
import type { Copy } from './copy.js';

/** Of Prometheus, and of the metrics API, as in metrics-server's own manifests. */
export const SCRAPE_INTERVAL: Seconds = 15;

/** Each pod has its own counters, which come and go with it. */
export function serveSeries({ name, tiers }: Copy): Promise<Listening> {
  const render = (): string[] =>
    tiers.flatMap((tier) =>
      [...tier.replicas].flatMap(([pod, { finished, cpuTime }]) => {
        const labels = `{namespace="${name}",service="${tier.name}",pod="${pod}"}`;
        return [
          `request_duration_seconds_count${labels} ${finished.count}\n`,
          `request_duration_seconds_sum${labels} ${finished.sum}\n`,
          `cpu_usage_seconds_total${labels} ${cpuTime}\n`,
        ];
      }),
    );
  return listen(createServer((_request, response) => response.end(render().join(''))));
}

interface Scrape {
  readonly time: Seconds;
  readonly cpuTime: Seconds;
  /** Since the scrape before, if there was one. */
  readonly usage?: { timestamp: string; window: Seconds; cores: number };
}

/** A namespace whose pods each tell their CPU time. */
interface Metered {
  readonly name: string;
  readonly tiers: readonly { name: string; replicas: ReadonlyMap<string, { cpuTime: Seconds }> }[];
}

/** Stands in for metrics-server: a pod's usage is the rate of its CPU time between the last two scrapes. */
export class PodMetrics implements AggregatedResource {
  readonly kind = 'PodMetrics';
  readonly #copies: readonly Metered[];
  readonly #scrapes = new WeakMap<object, Scrape>();

  constructor(copies: readonly Metered[]) {
    this.#copies = copies;
  }

  scrape(): void {
    for (const replica of this.#copies.flatMap(({ tiers }) => tiers.flatMap((tier) => [...tier.replicas.values()]))) {
      const [time, cpuTime, last] = [now(), replica.cpuTime, this.#scrapes.get(replica)];
      const usage = last && {
        timestamp: new Date().toISOString(),
        window: time - last.time,
        cores: (cpuTime - last.cpuTime) / (time - last.time),
      };
      this.#scrapes.set(replica, { time, cpuTime, usage });
    }
  }

  list(namespace: string, query: URLSearchParams): object[] {
    const { tiers = [] } = this.#copies.find(({ name }) => name === namespace) ?? {};
    const tier = tiers.find(({ name }) => query.get('labelSelector') === `app=${name}`);
    if (!tier) return [];
    return [...tier.replicas].flatMap(([name, replica]) => {
      const usage = this.#scrapes.get(replica)?.usage;
      if (!usage) return [];
      return {
        metadata: { name, namespace, labels: { app: tier.name } },
        timestamp: usage.timestamp,
        window: `${usage.window.toFixed(3)}s`,
        containers: [{ name: tier.name, usage: { cpu: `${Math.round(usage.cores * 1e9)}n` } }],
      };
    });
  }
}
