/** Random applications, each with a manifest that is wrong about it. */
import type { SpecInput } from '../../src/api/spec.js';
import type { Random } from '../../testbed/random.js';
import { bestCounts, steady } from '../../testbed/world/steady.js';
import { service, visitsOf, type Clients, type Instruments, type ServiceTruth } from '../../testbed/world/truth.js';

/** Each typed figure is too high or too low by up to this factor. */
const MOST_WRONG = 5;
const MOST_REPLICAS = 1000;

export function between(random: Random, low: number, high: number): number {
  return low + (high - low) * random();
}

/** Evenly in the logarithm. */
export function spread(random: Random, low: number, high: number): number {
  return low * (high / low) ** random();
}

export function oneOf<Item>(random: Random, items: readonly Item[]): Item {
  return items[Math.floor(random() * items.length)]!;
}

export interface RandomApplication {
  readonly services: readonly ServiceTruth[];
  readonly rate: number;
  readonly sla: number;
  readonly best: readonly number[];
}

export function randomApplication(random: Random): RandomApplication {
  for (;;) {
    const startupTime = oneOf(random, [15, 30, 45, 45, 60]);
    const services = Array.from({ length: 1 + Math.floor(5 * random()) }, (_, index) => {
      const cores = oneOf(random, [0.5, 1, 1, 1, 2, 4]);
      return service(`tier-${index}`, spread(random, 0.001, 0.03), {
        caller: index === 0 ? undefined : Math.floor(index * random()),
        times: index === 0 ? 1 : oneOf(random, [0.3, 1, 1, 1, 2, 3]),
        parallel: random() < 0.25,
        cost: oneOf(random, [1, 1, 2, 4]),
        cores,
        idleCores: between(random, 0, 0.05),
        wait: random() < 0.5 ? spread(random, 0.005, 0.2) : 0,
        workers: random() < 0.5 ? oneOf(random, [1, 2, 4, 8, 16, 32]) : Infinity,
        hidesQueue: random() < 0.5,
        burstiness: between(random, 0.5, 1.3),
        startupTime,
        startupCores: random() < 0.3 ? cores : 0,
      });
    });
    const rate = spread(random, 20, 1500);
    const quickest = steady(
      services,
      services.map(() => 1e6),
      rate,
    ).times[0]!;
    const sla = Number((quickest * between(random, 1.5, 4)).toPrecision(3));
    const best = bestCounts(services, rate, sla);
    if (best && Math.max(...best) <= 80 && sla < 2) return { services, rate, sla, best };
  }
}

export function randomClients(random: Random): Clients {
  const kind = random();
  const timeout = oneOf(random, [5, 10, 30]);
  return {
    thinkTime: kind < 0.25 ? spread(random, 0.5, 5) : undefined,
    timeout,
    retries: kind > 0.7 ? oneOf(random, [1, 2, 3]) : 0,
  };
}

/** The response time is always observed: without it there is no evidence. */
export function randomInstruments(random: Random): Instruments {
  return {
    counts: oneOf(random, ['arrived', 'finished', 'finished', 'finished'] as const),
    cpu: random() < 0.85,
    time: true,
    errors: random() < 0.6,
    tiers: random() < 0.6,
    lag: oneOf(random, [0, 5, 15, 30]),
    noise: between(random, 0.01, 0.05),
  };
}

export function callsOf(
  services: readonly ServiceTruth[],
  index: number,
): { tier: string; times: number; parallel?: string }[] {
  return services
    .filter(({ caller }) => caller === index)
    .map(({ name, times, parallel }) => ({ tier: name, times, ...(parallel && { parallel: 'together' }) }));
}

/** Demands and cores are wrong. Most manifests know of no calls, waits or workers, and the rest get those wrong too. */
export function wrongManifest(random: Random, { services, sla }: RandomApplication): SpecInput {
  const wrong = (value: number): number => value * spread(random, 1 / MOST_WRONG, MOST_WRONG);
  const describesGraph = random() < 0.3;
  const visits = visitsOf(services);
  const tiers = services.map(({ name, demand, cores, cost, wait, workers }, index) => ({
    name,
    cost,
    serviceDemand: `${wrong(demand).toFixed(6)}s`,
    cores: Number((random() < 0.5 ? cores : wrong(cores)).toPrecision(3)),
    minReplicas: 1,
    maxReplicas: MOST_REPLICAS,
    ...(describesGraph
      ? {
          calls: callsOf(services, index),
          waitTime: `${wrong(wait).toFixed(6)}s`,
          concurrency: workers < Infinity ? Math.ceil(wrong(workers)) : undefined,
        }
      : { visits: visits[index]! }),
  }));
  return { sla: { responseTime: `${sla}s` }, arrivalRate: { query: 'simulated' }, tiers };
}
