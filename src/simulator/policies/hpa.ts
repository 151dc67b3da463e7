/** Kubernetes' HorizontalPodAutoscaler on CPU utilisation, one for each tier, with its default behaviour. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { SimulatedTier } from '../tier.js';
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
  const windows: number[][] = [];
  let syncs = 0;
  return {
    interval: SYNC_PERIOD,
    act(application): void {
      const slot = syncs++ % (SCALE_DOWN_WINDOW / SYNC_PERIOD);
      application.tiers.forEach((tier, index) => {
        const { minReplicas, maxReplicas } = spec.tiers[index]!;
        const current = tier.replicas;
        const wanted = recommend(tier, target);
        // Like the real one after a start, it counts the replicas that it finds as a recommendation.
        const window = (windows[index] ??= Array.from({ length: SCALE_DOWN_WINDOW / SYNC_PERIOD }, () => current));
        window[slot] = wanted;
        let next = Math.min(wanted, Math.max(2 * current, current + SCALE_UP_PODS));
        for (let past = 0; next < current && past < window.length; past++) {
          next = Math.max(next, Math.min(window[past]!, current));
        }
        application.scale(index, Math.min(Math.max(next, minReplicas), maxReplicas));
      });
    },
  };
}

/** The controller's `GetResourceReplicas`. */
function recommend({ replicas, readyReplicas, cpuUsage, truth }: SimulatedTier, target: number): number {
  const { cores, burstCores = cores } = truth;
  const busyPods = Math.min(cpuUsage.mean / cores, readyReplicas * (burstCores / cores));
  // Utilisation is cut to a whole percentage.
  const ratioOver = (pods: number): number => Math.floor((100 * busyPods) / pods + ROUNDING) / Math.round(100 * target);
  // Pods that are starting are left out, unless the others call for growth: then they count as idle.
  const growing = ratioOver(readyReplicas) > 1;
  const pods = growing ? replicas : readyReplicas;
  const ratio = ratioOver(pods);
  const tolerated = growing ? ratio <= 1 + TOLERANCE : ratio >= 1 - TOLERANCE;
  return tolerated ? replicas : Math.ceil(ratio * pods);
}
