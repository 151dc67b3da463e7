import { eventually } from '../../../testbed/cluster/wait.js';
import { seeded } from '../../../testbed/random.js';
import type { Application } from '../apps/application.js';
import { startCollector, type Collector } from './collector.js';
import { Tier } from './tier.js';

/** One running copy of an application. Its name is its namespace. */
export interface Copy {
  readonly name: string;
  readonly application: Application;
  readonly tiers: readonly Tier[];
  readonly collector: Collector | undefined;
}

/** It has no replicas yet. */
export async function startCopy(name: string, application: Application, seed: number): Promise<Copy> {
  const collector = application.telemetry === 'spans' ? await startCollector() : undefined;
  const services: Record<string, number> = {};
  const tiers: Tier[] = [];
  for (const [index, service] of application.services.entries()) {
    // Each balancer has a stream of its own, which is not that of the arrivals.
    const tier = await Tier.start(service, { services, collectorPort: collector?.port }, seeded(seed + 1 + index));
    services[service.name] = tier.port;
    tiers.push(tier);
  }
  return { name, application, tiers, collector };
}

export async function untilReady({ tiers }: Copy, replicas: readonly number[]): Promise<void> {
  await eventually(() => tiers.every(({ ready }, index) => ready.length === replicas[index]), 180);
}

/** For a copy outside Kubernetes. */
export async function resize(copy: Copy, replicas: readonly number[]): Promise<void> {
  for (const [index, tier] of copy.tiers.entries()) {
    tier.setPods(Array.from({ length: replicas[index]! }, (_, pod) => `${tier.name}-${pod}`));
  }
  await untilReady(copy, replicas);
}

export function assertSound({ tiers, collector }: Copy): void {
  for (const tier of tiers) tier.assertSound();
  if (collector?.daemon.alive === false) throw new Error(`the Collector has died:\n${collector.daemon.output}`);
}

export async function stopCopy({ tiers, collector }: Copy): Promise<void> {
  await Promise.all(tiers.map((tier) => tier.stop()));
  await collector?.daemon.stop();
}
