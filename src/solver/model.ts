// What the model says of any application, chain or graph. Times are in seconds, and in the SLA's terms: the mean, or
// the percentile if one is named. Nothing here checks its input, and in a graph `visits` is ignored.
import { type Chain, chainTime, fewestForCpu, lowestChainTime } from './chain.js';
import { networkFor, paperForm } from './form.js';
import { UNLIMITED } from './graph/network.js';
import { meetsSla } from './sla.js';
import type { Problem, Tier } from './types.js';

export { callTime, type Chain, fewestForCpu, type TierFigures, tierLoad } from './chain.js';
export { meetsSla } from './sla.js';

/** A tier that only computes. */
export type Workload = Pick<Tier, 'arrivalRate' | 'serviceDemand' | 'cores' | 'visits'>;

/** The time of a user request, given each tier's replicas; Infinity if any tier cannot keep up. */
export function endToEndTime(application: Chain, replicas: readonly number[]): number {
  const chain = paperForm(application);
  return chain ? chainTime(chain, replicas) : networkFor(application).describe(application).time(replicas);
}

/** The time of a user request that never queues. */
export function lowestTime(application: Chain): number {
  const chain = paperForm(application);
  return chain ? lowestChainTime(chain) : networkFor(application).describe(application).time(UNLIMITED);
}

/** Whether the replicas meet the SLA, with each tier's CPU use within what it has requested. */
export function isEnough(problem: Problem, replicas: readonly number[]): boolean {
  for (let index = 0; index < replicas.length; index++) {
    const tier = problem.tiers[index]!;
    if (tier.burstCores !== undefined && replicas[index]! < fewestForCpu(tier)) return false;
  }
  return meetsSla(endToEndTime(problem, replicas), problem.responseTime);
}
