/** How long the largest resource holds the operator's event loop. */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import type { Seconds } from '../../dist/api/duration.js';
import { MAX_TIERS, specSchema } from '../../dist/api/spec.js';
import { threadedDecider } from '../../dist/controller/2-decide/decider.js';
import { Metrics } from '../../dist/controller/4-report/metrics.js';
import { systemClock } from '../../dist/controller/clock.js';
import { Controller } from '../../dist/controller/controller.js';
import type { MetricsSource, Sample } from '../../dist/prometheus/reading.js';
import { EmbeddedCluster } from '../../testbed/embedded/cluster.js';

const DURATION: Seconds = 8;

/** Every tier has its own rate and history, and costs with no common divisor make Exact run to its work limit. */
export async function longestStall(): Promise<Seconds> {
  const tiers = Array.from({ length: MAX_TIERS }, (_, index) => ({
    name: `t${index}`,
    serviceDemand: '10ms',
    cost: Math.sqrt(2 + index),
    maxReplicas: 1e9,
    arrivalRate: { query: String(1e7 * (2 + Math.sin(index))) },
  }));
  const solver = { algorithm: 'Exact', epsilon: 0.0001 };
  const spec = specSchema.parse({ sla: { responseTime: '6s' }, tiers, solver, scaling: { interval: '1s' } });
  const identity = { key: 'bench/large', namespace: 'bench', name: 'large', uid: 'large', createdAt: '' };
  const counts = new Map<string, number>();
  const cluster = new EmbeddedCluster(
    { kind: 'valid', ...identity, generation: 1, paused: false, spec, status: {} },
    {
      count: (name) => ({ replicas: counts.get(name) ?? 1, readyReplicas: counts.get(name) ?? 1 }),
      scale: (name, replicas) => void counts.set(name, replicas),
    },
  );
  const sample = (query: string, time: Seconds): Sample => ({
    kind: 'sample',
    time,
    value: Number(query) * (1 + Math.sin(time) / 10),
  });
  const source: MetricsSource = {
    query: async (queries) => queries.map((query) => sample(query, systemClock.now())),
    async range(query, { start, end, step }) {
      await setImmediate();
      return {
        kind: 'samples',
        samples: Array.from({ length: (end - start) / step + 1 }, (_, at) => sample(query, start + at * step)),
      };
    },
  };

  const ports = {
    cluster,
    findSource: () => source,
    decide: threadedDecider(),
    clock: systemClock,
    log: pino({ enabled: false }),
    metrics: new Metrics(),
  };
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const controller = new Controller(ports, [identity.key]);
  await sleep(DURATION * 1000);
  await controller.finish();
  if (counts.size < MAX_TIERS)
    throw new Error(`the resource was not scaled: ${JSON.stringify(cluster.resource.status.conditions)}`);
  return delays.max / 1e9;
}
