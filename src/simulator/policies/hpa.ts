/** Kubernetes' HorizontalPodAutoscaler on CPU utilisation, one for each tier, with its defaults. */
import type { Spec } from '../../api/spec.js';
import { recommendByCpu, stabiliser, SYNC_PERIOD } from './hpa-controller.js';
import { MetricsServer } from './metrics-server.js';
import type { Policy } from './policy.js';

/** `target` is the utilisation to aim for, where 1 is all of a pod's requested cores. */
export function hpa(spec: Spec, target: number): Policy {
  const rules = spec.tiers.map((tier) => hpaRule(tier, target));
  const servers = spec.tiers.map((_, index) => new MetricsServer(index));
  return {
    interval: SYNC_PERIOD,
    act(application): void {
      for (let index = 0; index < rules.length; index++) {
        const tier = application.tiers[index]!;
        const { pods, utilization } = servers[index]!.read(tier, application.now);
        application.scale(index, rules[index]!(tier.replicas, pods, pods * utilization));
      }
    },
  };
}

/** Gives the next count. `busyPods` is the CPU in use, in pods' requests. It must be asked once in each sync period. */
export type HpaRule = (replicas: number, measuredPods: number, busyPods: number) => number;

export function hpaRule(tier: Spec['tiers'][number], target: number): HpaRule {
  const stabilise = stabiliser(tier);
  return (replicas, measuredPods, busyPods) =>
    stabilise(replicas, recommendByCpu(replicas, measuredPods, busyPods, target));
}
