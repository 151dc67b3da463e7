import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import type { Tier } from '../api/tier.js';
import { coresOf } from '../solver/chain.js';
import { hasCalls } from '../solver/graph/calls.js';
import type { Problem } from '../solver/index.js';
import { SimulationError } from './error.js';

/** What a tier is really like, whatever a policy believes. */
export interface TierTruth extends Partial<Pick<Tier, 'name' | 'waitTime' | 'concurrency' | 'calls' | 'burstCores'>> {
  serviceDemand: Seconds;
  /** All the calls that it gets for one user request. */
  visits: number;
  cores: number;
  cost: number;
  /** What a pod's CPU reads with no calls. It slows no call, and no spec tells of it. */
  idleCores?: number;
}

/** The tier just as the spec describes it. */
export function truthOf(tier: Tier): TierTruth {
  const { name, serviceDemand, waitTime, concurrency, calls, visits, burstCores, cost = 1 } = tier;
  if (serviceDemand === undefined) {
    throw new SimulationError(`tier ${name} needs a serviceDemand, such as 5ms, to be simulated`);
  }
  return { name, serviceDemand, waitTime, concurrency, calls, visits, cores: coresOf(tier), burstCores, cost };
}

/** The solver's problem at a rate of user requests, if the application is as the spec describes it. */
export function problemAt({ sla, tiers }: Spec, rate: number): Problem {
  const isGraph = hasCalls(tiers);
  return {
    responseTime: sla.responseTime,
    fixedDelay: sla.fixedDelay,
    percentile: sla.percentile,
    tiers: tiers.map((tier) => {
      const { name, serviceDemand, waitTime, concurrency, calls, visits, cores, burstCores, cost } = truthOf(tier);
      return {
        name,
        arrivalRate: rate * visits,
        serviceDemand,
        waitTime,
        concurrency,
        calls,
        visits: isGraph ? undefined : visits,
        cores,
        burstCores,
        cost,
        minReplicas: tier.minReplicas,
        maxReplicas: tier.maxReplicas,
      };
    }),
  };
}
