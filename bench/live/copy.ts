import { seeded } from '../../testbed/random.js';
import { TIERS } from './scenario.js';
import { TierServer } from './tier-server.js';

/** One copy of the application. Requests enter at its first tier. */
export interface Copy {
  readonly name: string;
  readonly tiers: readonly TierServer[];
}

/** It has no replicas yet. */
export async function startCopy(name: string, seed: number): Promise<Copy> {
  const random = seeded(seed);
  const tiers: TierServer[] = [];
  for (const tier of TIERS.toReversed()) tiers.unshift(await TierServer.start(tier.name, tiers[0], random));
  return { name, tiers };
}

/** For a copy outside Kubernetes, whose replicas start at once. */
export function resize({ tiers }: Copy, replicas: readonly number[]): void {
  tiers.forEach((tier, index) => tier.setReady(Array.from({ length: replicas[index]! }, (_, pod) => String(pod))));
}
