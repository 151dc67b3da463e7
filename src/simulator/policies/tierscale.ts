import type { Spec } from '../../api/spec.js';
import { decide } from '../../policy/decide.js';
import { freshMemory } from '../../policy/memory.js';
import type { Observation } from '../../policy/types.js';
import type { Application } from '../application.js';
import { presetSignals } from '../signals.js';
import type { Policy } from './policy.js';

/** The operator's own `decide`, starting with no history. By default it sees what a preset measures. */
export function tierscale(
  spec: Spec,
  sense: (application: Application) => Observation = (application) => presetSignals(application, spec.sla.percentile),
): Policy {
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
