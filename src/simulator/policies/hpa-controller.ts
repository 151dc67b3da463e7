/** The arithmetic of Kubernetes' HorizontalPodAutoscaler controller, for an HPA that sets no `behavior`. */
import type { Seconds } from '../../api/duration.js';
import type { Tier } from '../../api/tier.js';

export const SYNC_PERIOD: Seconds = 15;
const TOLERANCE = 0.1;
const SCALE_DOWN_WINDOW: Seconds = 300;
/** In one sync period a tier may double, or reach this many pods if that is more. */
const SCALE_UP_MINIMUM = 4;
/** Keeps a saturated tier at 100%, where floating point would give 99.99…%. */
const ROUNDING = 1e-9;

/** Turns each recommendation into the next count. It must be asked once in each sync period. */
export function stabiliser({ minReplicas, maxReplicas }: Tier): (replicas: number, recommended: number) => number {
  const window = new Float64Array(SCALE_DOWN_WINDOW / SYNC_PERIOD);
  let [syncs, highest] = [0, 0];
  return (replicas, recommended) => {
    // Like the real one after a start, it counts the replicas that it finds as a recommendation.
    if (syncs === 0) window.fill((highest = replicas));
    const slot = syncs++ % window.length;
    const lapsed = window[slot]!;
    window[slot] = recommended;
    if (recommended >= highest) highest = recommended;
    else if (lapsed === highest) highest = highestOf(window);
    // The window's highest is followed even upward, so a recommendation that the limit cut short is reached later.
    return Math.max(minReplicas, Math.min(highest, Math.max(2 * replicas, SCALE_UP_MINIMUM), maxReplicas));
  };
}

function highestOf(counts: Float64Array): number {
  let highest = 0;
  for (let index = 0; index < counts.length; index++) if (counts[index]! > highest) highest = counts[index]!;
  return highest;
}

/** The controller's `GetResourceReplicas`. `busyPods` is the CPU that the measured pods use, in pods' requests. */
export function recommendByCpu(replicas: number, measuredPods: number, busyPods: number, target: number): number {
  if (measuredPods === 0) return replicas;
  // Utilisation is cut to a whole percentage.
  const ratioOver = (pods: number): number => Math.floor((100 * busyPods) / pods + ROUNDING) / Math.round(100 * target);
  // The other pods are left out, unless the measured ones call for growth: then they count as idle.
  const growing = ratioOver(measuredPods) > 1;
  const pods = growing ? replicas : measuredPods;
  const ratio = ratioOver(pods);
  const tolerated = growing ? ratio <= 1 + TOLERANCE : ratio >= 1 - TOLERANCE;
  return tolerated ? replicas : Math.ceil(ratio * pods);
}

/** The controller's `GetExternalPerPodMetricReplicas`, for an `AverageValue` target. Starting pods count in full. */
export function recommendByAverage(replicas: number, value: number, target: number): number {
  const ratio = value / (target * replicas);
  return ratio >= 1 - TOLERANCE && ratio <= 1 + TOLERANCE ? replicas : Math.ceil(value / target - ROUNDING);
}
