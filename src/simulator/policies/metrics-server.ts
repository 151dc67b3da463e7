import type { Seconds } from '../../api/duration.js';
import { exponential, seeded } from '../requests/random.js';
import type { SimulatedTier } from '../tier.js';

/** The time between scrapes in metrics-server's own manifests, and so the window of each reading. */
const RESOLUTION: Seconds = 15;
/** A prime, so that the draws repeat at no period that traffic has. */
const DRAWS = 10_007;
/** Tiers start this far apart in the draws. */
const TIER_OFFSET = 1009;

/** Standard normal, and the same in every replay, so that two targets meet the same luck. */
const NORMALS = ((): Float64Array => {
  const random = seeded(1);
  return Float64Array.from(
    { length: DRAWS },
    () => Math.sqrt(exponential(random, 2)) * Math.cos(2 * Math.PI * random()),
  );
})();

export interface CpuReading {
  /** Those that were ready throughout the window. The HPA controller sets the others aside. */
  pods: number;
  /** Their mean use, where 1 is a pod's request. */
  utilization: number;
}

/**
 * What metrics-server tells of one tier, if it is read once in each of its periods. A reading is half a period old on
 * average, so its window is half of the last period and half of the one before.
 */
export class MetricsServer {
  #draw: number;
  #readAt: Seconds = 0;
  #podCpuTime: Seconds = 0;
  /** One pod's cores in the period before the last. */
  #usedBefore: number | undefined;
  /** Ready pods at the last two readings. */
  #ready = Infinity;
  #readyBefore = Infinity;

  constructor(tierIndex: number) {
    this.#draw = tierIndex * TIER_OFFSET;
  }

  read({ truth, readyReplicas, podCpuTime }: SimulatedTier, now: Seconds): CpuReading {
    const { serviceDemand, cores, burstCores = cores, idleCores = 0 } = truth;
    const usedLast = (podCpuTime - this.#podCpuTime) / (now - this.#readAt);
    const used = Math.min((usedLast + (this.#usedBefore ?? usedLast)) / 2, burstCores);
    const pods = Math.min(readyReplicas, this.#ready, this.#readyBefore);
    this.#readAt = now;
    this.#podCpuTime = podCpuTime;
    this.#usedBefore = usedLast;
    this.#readyBefore = this.#ready;
    this.#ready = readyReplicas;

    // The work of n random calls with exponential demands varies by √(2/n), until a backlog evens it out.
    const deviation = Math.min(Math.sqrt((2 * used * serviceDemand) / (pods * RESOLUTION)), (burstCores - used) / 2);
    const measured = Math.min(Math.max(used + deviation * NORMALS[this.#draw++ % DRAWS]!, 0), burstCores);
    return { pods, utilization: (measured + idleCores) / cores };
  }
}
