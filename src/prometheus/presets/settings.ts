import { metricsOf, type Metrics } from '../../api/metrics.js';
import type { Spec } from '../../api/spec.js';
import type { TargetRef, Tier } from '../../api/tier.js';

/** All that a preset is told about one tier. */
export interface Subject extends Metrics {
  namespace: string;
  targetRef: TargetRef;
  metricsName?: string;
}

/** Undefined if the tier has no preset. */
export function subjectOf(spec: Spec, tier: Tier, namespace: string): Subject | undefined {
  const metrics = metricsOf(spec, tier);
  return metrics && { namespace, targetRef: tier.targetRef, metricsName: tier.metricsName, ...metrics };
}
