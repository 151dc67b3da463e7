import type { Observation } from '../../policy/types.js';
import type { Measurement } from './measure.js';
import { replicaSize, type Target } from './targets.js';

/** Joins what Prometheus and the cluster said into what `decide` takes. */
export function observationOf(
  { arrivalRate, responseTime, errorRatio, window, lag, tiers }: Measurement,
  targets: readonly Target[],
  applied: boolean,
): Observation {
  return {
    arrivalRate,
    responseTime,
    errorRatio,
    window,
    lag,
    applied,
    tiers: targets.map((target, index) => ({
      replicas: target.workload?.replicas,
      readyReplicas: target.workload?.readyReplicas,
      startingReplicas: target.workload?.startingReplicas,
      release: target.workload?.release,
      ...tiers[index]!,
      ...replicaSize(target),
    })),
  };
}
