/** Feeds a trace to the estimator, for the CPU time of one call. */
import type { Seconds } from '../api/duration.js';
import { idleCoresIn, NO_USAGE, withUsage } from '../estimator/usage.js';
import { blockSize } from './follows.js';
import { inBlocks, known, ratio } from './statistics.js';
import { loadOf, type TierTrace } from './trace.js';

export interface Demand {
  serviceDemand: Seconds;
  /** What a pod uses with no calls. Undefined if the load varied too little to tell, so that it is in the demand. */
  idleCores: number | undefined;
}

const IDLE_CORES = 0.2;

/** Whether a pod uses so little CPU that most of it may be idle, and the demand far too high. */
export function mayBeIdle(tier: TierTrace, { idleCores }: Demand): boolean {
  return idleCores === undefined && ratio(tier.cpu, tier.pods) < IDLE_CORES;
}

/** The demand, unless it may be mostly idle CPU. */
export function sureDemand(tier: TierTrace): Seconds | undefined {
  const demand = demandOf(tier);
  return demand && !mayBeIdle(tier, demand) ? demand.serviceDemand : undefined;
}

/** Undefined with no CPU usage or no calls. */
export function demandOf(tier: TierTrace): Demand | undefined {
  const whole = ratio(tier.cpu, tier.rate);
  if (!(whole > 0 && whole < Infinity)) return undefined;
  const size = blockSize(known(tier.rate).length);
  const load = inBlocks(loadOf(tier), size);
  const used = inBlocks(
    tier.cpu.map((cores, at) => cores / tier.pods[at]!),
    size,
  );
  const usage = load.reduce(
    (sum, calls, at) => (Number.isFinite(calls + used[at]!) ? withUsage(sum, calls, used[at]!) : sum),
    NO_USAGE,
  );
  const idleCores = idleCoresIn(usage);
  return { serviceDemand: idleCores ? (usage.used - idleCores) / usage.load : whole, idleCores };
}
