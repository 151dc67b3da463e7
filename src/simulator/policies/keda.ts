/** KEDA's Prometheus scaler with its defaults: for each tier, an HPA on its calls a second, as an external metric. */
import type { Spec } from '../../api/spec.js';
import { recommendByAverage, stabiliser, SYNC_PERIOD } from './hpa-controller.js';
import type { Policy } from './policy.js';

/** `thresholds` are each tier's calls a second for one replica. It sees every request that arrives, finished or not. */
export function keda(spec: Spec, thresholds: readonly number[]): Policy {
  const stabilisers = spec.tiers.map(stabiliser);
  return {
    interval: SYNC_PERIOD,
    act(application): void {
      const { arrivalRate, tiers } = application;
      for (let index = 0; index < tiers.length; index++) {
        const { replicas, truth } = tiers[index]!;
        const recommended = recommendByAverage(replicas, arrivalRate * truth.visits, thresholds[index]!);
        application.scale(index, stabilisers[index]!(replicas, recommended));
      }
    },
  };
}
