import type { Spec } from '../../api/spec.js';
import { decide } from '../../policy/decide.js';
import { freshMemory } from '../../policy/memory.js';
import type { Observation } from '../../policy/types.js';
import type { Application } from '../application.js';
import type { Policy } from './policy.js';

/** The operator's own `decide`, starting with no history. */
export function tierscale(spec: Spec, sense: (application: Application) => Observation = observe): Policy {
  let memory = freshMemory();
  const policy: Policy = {
    interval: spec.scaling.interval,
    act(application): void {
      const result = decide(spec, sense(application), memory, application.start + application.now);
      memory = result.memory;
      const { forecastRate: rate, forecastHorizon = 0 } = result.decision;
      policy.forecast = rate === undefined ? undefined : { at: application.now + forecastHorizon, rate };
      result.decision.tiers.forEach((tier, index) => application.scale(index, tier.desiredReplicas!));
    },
  };
  return policy;
}

/** The rate and the pods alone, exactly as they are. */
export function observe(application: Application): Observation {
  return {
    arrivalRate: application.arrivalRate,
    responseTime: 'unused',
    applied: true,
    tiers: application.tiers.map((tier) => ({
      replicas: tier.replicas,
      readyReplicas: tier.readyReplicas,
      arrivalRate: 'unused',
      cpuUsage: 'unused',
      cores: tier.truth.cores,
      burstCores: tier.truth.burstCores,
      cost: tier.truth.cost,
    })),
  };
}
