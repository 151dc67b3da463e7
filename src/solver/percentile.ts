import { serviceTime, type TierFigures } from './chain.js';

/** Keeps the ratio positive at the median, however rare a slow tier's calls are. */
const MOST_SPREAD = 2;

/** The standard deviations by which this percentile of an exponential time lies above its mean. */
export function tailFactor(percentile: number): number {
  return -Math.log(1 - percentile / 100) - 1;
}

/**
 * The percentile of the time in a chain that only computes, as a multiple of its mean. Each call's time is taken as
 * exponential, for which this is exact; a sum of several spreads less, and its tail is shrunk in proportion.
 */
export function percentileRatio(
  percentile: number | undefined,
  tiers: readonly Omit<TierFigures, 'arrivalRate'>[],
): number {
  if (percentile === undefined) return 1;
  let [mean, variance] = [0, 0];
  for (const tier of tiers) {
    const { visits = 1 } = tier;
    const time = serviceTime(tier);
    const chanceOfExtraCall = visits % 1;
    mean += visits * time;
    variance += (visits + chanceOfExtraCall * (1 - chanceOfExtraCall)) * time ** 2;
  }
  const spread = mean > 0 ? Math.min(Math.sqrt(variance) / mean, MOST_SPREAD) : 1;
  return 1 + spread * tailFactor(percentile);
}
