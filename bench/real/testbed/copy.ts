import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../testbed/cluster/process.js';
import { eventually } from '../../../testbed/cluster/wait.js';
import { seeded } from '../../../testbed/random.js';
import type { Application } from '../apps/application.js';
import { startCollector, type Collector } from './collector.js';
import { startDatabase, type Database } from './database.js';
import { Tier } from './tier.js';

/** One running copy of an application. Its name is its namespace. */
export interface Copy {
  readonly name: string;
  readonly application: Application;
  readonly tiers: readonly Tier[];
  readonly collector: Collector | undefined;
  readonly database: Database | undefined;
  readonly hiccupFile: string;
}

/** It has no replicas yet. */
export async function startCopy(name: string, application: Application, seed: number): Promise<Copy> {
  const collector = application.telemetry === 'spans' ? await startCollector() : undefined;
  const { databaseConnections } = application;
  const database = databaseConnections === undefined ? undefined : await startDatabase(databaseConnections);
  const hiccupFile = join(scratchFolder(), 'hiccup');
  const services: Record<string, number> = {};
  const surroundings = { services, collectorPort: collector?.port, databasePort: database?.port, hiccupFile };
  const tiers: Tier[] = [];
  for (const [index, service] of application.services.entries()) {
    // Each balancer has a stream of its own, which is not that of the arrivals.
    const tier = await Tier.start(service, surroundings, seeded(seed + 1 + index));
    services[service.name] = tier.port;
    tiers.push(tier);
  }
  return { name, application, tiers, collector, database, hiccupFile };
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

export function setHiccup({ hiccupFile }: Copy, on: boolean): void {
  if (on) writeFileSync(hiccupFile, '');
  else rmSync(hiccupFile);
}

export function assertSound({ tiers, collector, database }: Copy): void {
  for (const tier of tiers) tier.assertSound();
  if (collector?.daemon.alive === false) throw new Error(`the Collector has died:\n${collector.daemon.output}`);
  if (database?.daemon.alive === false) throw new Error(`Postgres has died:\n${database.daemon.output.slice(-3000)}`);
}

export async function stopCopy({ tiers, collector, database }: Copy): Promise<void> {
  await Promise.all(tiers.map((tier) => tier.stop()));
  await collector?.daemon.stop();
  await database?.daemon.stop('SIGINT');
}
