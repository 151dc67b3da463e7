/** Kubernetes' HorizontalPodAutoscaler on CPU utilisation, one for each tier, with its default behaviour. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Policy } from './policy.js';

const SYNC_PERIOD: Seconds = 15;
const TOLERANCE = 0.1;
const SCALE_DOWN_WINDOW: Seconds = 300;
/** In one sync period a tier may double, or gain this many pods if that is more. */
const SCALE_UP_PODS = 4;
/** Keeps a saturated tier at 100%, where floating point would give 99.99…%. */
const ROUNDING = 1e-9;

/** `target` is the utilisation to aim for, where 1 is all of a pod's requested cores. */
export function hpa(spec: Spec, target: number): Policy {
  const rules = spec.tiers.map((tier) => hpaRule(tier, target));
  return {
    interval: SYNC_PERIOD,
    act(application): void {
      application.tiers.forEach(({ replicas, readyReplicas, cpuUsage, truth }, index) => {
        const { cores, burstCores = cores } = truth;
        const busyPods = Math.min(cpuUsage.mean / cores, readyReplicas * (burstCores / cores));
        application.scale(index, rules[index]!(replicas, readyReplicas, busyPods));
      });
    },
  };
}

/** Gives the next count. `busyPods` is the CPU in use, in pods' requests. It must be asked once in each sync period. */
export type HpaRule = (replicas: number, readyReplicas: number, busyPods: number) => number;

export function hpaRule({ minReplicas, maxReplicas }: Spec['tiers'][number], target: number): HpaRule {
  let window: number[] | undefined;
  let syncs = 0;
  return (current, readyReplicas, busyPods) => {
    const wanted = recommend(current, readyReplicas, busyPods, target);
    // Like the real one after a start, it counts the replicas that it finds as a recommendation.
    window ??= Array.from({ length: SCALE_DOWN_WINDOW / SYNC_PERIOD }, () => current);
    window[syncs++ % window.length] = wanted;
    let next = Math.min(wanted, Math.max(2 * current, current + SCALE_UP_PODS));
    for (let past = 0; next < current && past < window.length; past++) {
      next = Math.max(next, Math.min(window[past]!, current));
    }
    return Math.min(Math.max(next, minReplicas), maxReplicas);
  };
}

/** The controller's `GetResourceReplicas`. */
function recommend(replicas: number, readyReplicas: number, busyPods: number, target: number): number {
  // Utilisation is cut to a whole percentage.
  const ratioOver = (pods: number): number => Math.floor((100 * busyPods) / pods + ROUNDING) / Math.round(100 * target);
  // Pods that are starting are left out, unless the others call for growth: then they count as idle.
  const growing = ratioOver(readyReplicas) > 1;
  const pods = growing ? replicas : readyReplicas;
  const ratio = ratioOver(pods);
  const tolerated = growing ? ratio <= 1 + TOLERANCE : ratio >= 1 - TOLERANCE;
  return tolerated ? replicas : Math.ceil(ratio * pods);
}
