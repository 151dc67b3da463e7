// How widely a call's time scatters. Its independent parts add as standard deviations do, each with a weight. The
// weights that no formula gives were fitted to the request simulator, on other graphs than the benchmark's.
import { tailFactor } from '../percentile.js';
import type { Station } from './station.js';

/** What a second of each part adds. None may be negative. */
export interface Weights {
  readonly cpuTime: number;
  readonly cpuQueue: number;
  readonly slotQueue: number;
  readonly slotSpread: number;
  readonly waitTime: number;
  /** For the deviation that comes of a call being made only sometimes. */
  readonly chance: number;
  /** The power of the `softMax` that gives the scatter of the longer of two branches. */
  readonly joinPower: number;
}

/** Waits are taken to be spread evenly from half to one and a half times their mean. */
export const WAIT_SPREAD = Math.sqrt(1 / 12);

/** Real times are less skewed than `Tape.longer` takes them to be, which makes the longer of two a little longer. */
export const JOIN_SPREAD = 1.07;

/** CPU times are taken as exponential. Sharing a CPU stretches the long ones most, so its queue scatters more. */
export const SPREAD: Weights = {
  cpuTime: 1,
  cpuQueue: 1.4,
  slotQueue: 1,
  slotSpread: 1,
  waitTime: WAIT_SPREAD,
  chance: 1,
  joinPower: 5,
};

/** For the distance from the mean up to a percentile. Below the 63rd that would be negative, and the mean is safe. */
export function tailOf(percentile: number): Weights {
  const deviations = Math.max(0, tailFactor(percentile));
  return {
    cpuTime: deviations,
    cpuQueue: deviations * (1.3 + 0.17 * deviations),
    slotQueue: deviations * 1.2,
    slotSpread: deviations * 0.65,
    waitTime: percentile / 100 - 0.5,
    chance: deviations * 0.9,
    joinPower: 4,
  };
}

/** Of a call's time in the tier itself. */
export function ownScatter(tier: Station, weights: Weights): number {
  const cpu = cpuScatter(tier, weights);
  const slot = slotScatter(tier, weights);
  const wait = weights.waitTime * tier.waitTime;
  return Math.sqrt(cpu * cpu + slot * slot + wait * wait);
}

/** Passes the price of `ownScatter` on to the tier's queues. */
export function priceScatter(tier: Station, weights: Weights, price: number, scatter: number): void {
  if (price === 0 || scatter === 0) return;
  const slot = (price * slotScatter(tier, weights)) / scatter;
  tier.cpuQueuePrice += (weights.cpuQueue * price * cpuScatter(tier, weights)) / scatter;
  tier.slotQueuePrice += weights.slotQueue * slot;
  tier.slotSpreadPrice += weights.slotSpread * slot;
}

function cpuScatter(tier: Station, weights: Weights): number {
  return weights.cpuTime * tier.cpuTime + weights.cpuQueue * tier.cpuQueue;
}

function slotScatter(tier: Station, weights: Weights): number {
  return weights.slotQueue * tier.slotQueue + weights.slotSpread * tier.slotSpread;
}
