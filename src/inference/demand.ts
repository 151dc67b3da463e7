/** The CPU time of one call. */
import type { Seconds } from '../api/duration.js';
import { blockSize } from './follows.js';
import { fitLine, inBlocks, known, ratio, variation } from './statistics.js';
import { loadOf, type TierTrace } from './trace.js';

export interface Demand {
  serviceDemand: Seconds;
  /** What a pod uses with no calls. Undefined if the load varied too little to tell, so that it is in the demand. */
  idleCores: number | undefined;
}

const ENOUGH = { points: 5, variation: 0.08, correlation: 0.8 };

/** Idle CPU below this share of all usage is not worth telling apart. */
const NEGLIGIBLE = 0.02;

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
  const { slope, correlation, error, points } = fitLine(load, used);
  if (points < ENOUGH.points || variation(load) < ENOUGH.variation || !(correlation >= ENOUGH.correlation)) {
    return { serviceDemand: whole, idleCores: undefined };
  }
  // Noise in the rate flattens the line. The true slope is at most that of the line fitted the other way round.
  const steepest = slope / correlation ** 2 + error;
  if (steepest > (1 - NEGLIGIBLE) * whole) return { serviceDemand: whole, idleCores: 0 };
  return { serviceDemand: steepest, idleCores: (whole - steepest) * ratio(tier.rate, tier.pods) };
}
