// The paper's model: tiers that a request visits in turn, with the CPU as the only queue. Times are in seconds.
import type { Problem, Tier } from './types.js';

/** What the model needs to know of a tier. */
export type TierFigures = Omit<Tier, 'cost' | 'minReplicas' | 'maxReplicas'>;

/** What the model needs to know of an application. */
export interface Chain extends Pick<Problem, 'fixedDelay' | 'percentile'> {
  readonly tiers: readonly TierFigures[];
}

type Replica = Pick<TierFigures, 'cores' | 'burstCores'>;

/** The cores that a replica can count on. */
export function coresOf(tier: Replica): number {
  return tier.cores ?? Math.min(1, tier.burstCores ?? 1);
}

/** The cores that a replica may use, from which times follow. */
export function burstOf(tier: Replica): number {
  return tier.burstCores ?? tier.cores ?? 1;
}

/** CPU use, in replicas' worth of requested cores. */
export function tierLoad(tier: TierFigures): number {
  return (tier.arrivalRate * tier.serviceDemand) / coresOf(tier);
}

/** The same in usable cores (the paper's b). A tier keeps up only with strictly more replicas than this. */
export function burstLoad(tier: TierFigures): number {
  return (tier.arrivalRate * tier.serviceDemand) / burstOf(tier);
}

/** The fewest replicas that keep up with the CPU work, and whose requested cores cover it. */
export function fewestForCpu(tier: TierFigures): number {
  const keepingUp = Math.floor(burstLoad(tier)) + 1;
  // Less some last bits, so that 100 calls a second of 3 ms fit three replicas of 0.1 cores.
  return tier.burstCores === undefined ? keepingUp : Math.max(keepingUp, Math.ceil(tierLoad(tier) * (1 - 1e-14)));
}

/** Mean time of one call with no pool and no callees: equation (1), with Seidmann's approximation above one core. */
export function callTime(tier: TierFigures, replicas: number): number {
  const load = burstLoad(tier);
  if (replicas <= load) return Infinity;
  return serviceTime(tier) + (tier.waitTime ?? 0) + ((tier.serviceDemand / burstOf(tier)) * load) / (replicas - load);
}

/** Mean time of a user request, given each tier's replicas; Infinity if any tier cannot keep up. */
export function chainTime(chain: Chain, replicas: readonly number[]): number {
  let queueing = 0;
  for (let index = 0; index < chain.tiers.length; index++) {
    const tier = chain.tiers[index]!;
    const load = burstLoad(tier);
    const spare = replicas[index]! - load;
    if (spare <= 0) return Infinity;
    queueing += congestion(tier, load) / spare;
  }
  return lowestChainTime(chain) + queueing;
}

/** Mean time of a user request that never queues. */
export function lowestChainTime(chain: Chain): number {
  let time = chain.fixedDelay ?? 0;
  for (const tier of chain.tiers) time += (tier.visits ?? 1) * (serviceTime(tier) + (tier.waitTime ?? 0));
  return time;
}

/** The paper's a: a user request queues at this tier for congestion / (replicas − load). */
export function congestion(tier: TierFigures, load: number = burstLoad(tier)): number {
  return (tier.visits ?? 1) * (tier.serviceDemand / burstOf(tier)) * load;
}

/** One call uses at most one core, so only a fraction of a core changes its time. */
export function serviceTime(tier: Replica & Pick<TierFigures, 'serviceDemand'>): number {
  return tier.serviceDemand / Math.min(burstOf(tier), 1);
}
