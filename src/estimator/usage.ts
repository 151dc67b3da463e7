/**
 * Tells a pod's idle CPU from that of its calls, by the utilisation law (the paper's footnote 2): its usage is its idle
 * CPU plus the demand times its calls a second.
 */

/** A pod's calls a second and the cores that it used, summed up: their means, variances and covariance. */
export interface Usage {
  /** In windows of data. */
  readonly weight: number;
  readonly load: number;
  readonly used: number;
  readonly loadVariance: number;
  readonly usedVariance: number;
  readonly covariance: number;
}

export const NO_USAGE: Usage = { weight: 0, load: 0, used: 0, loadVariance: 0, usedVariance: 0, covariance: 0 };

/** Beyond this many windows, the earlier ones fade. */
const MOST_WEIGHT = 120;
const ENOUGH = { weight: 5, variation: 0.08, correlation: 0.8 };
/** Idle CPU below this share of all usage is not worth telling apart. */
const NEGLIGIBLE = 0.02;

export function withUsage(usage: Usage, load: number, used: number, weight: number = 1): Usage {
  const share = weight / (usage.weight + weight);
  const [moreLoad, moreUsed] = [load - usage.load, used - usage.used];
  const blend = (before: number, product: number): number => (1 - share) * (before + share * product);
  return {
    weight: Math.min(usage.weight + weight, MOST_WEIGHT),
    load: usage.load + share * moreLoad,
    used: usage.used + share * moreUsed,
    loadVariance: blend(usage.loadVariance, moreLoad ** 2),
    usedVariance: blend(usage.usedVariance, moreUsed ** 2),
    covariance: blend(usage.covariance, moreLoad * moreUsed),
  };
}

/** It errs low, and so towards more replicas. Undefined if the load has varied too little to tell. */
export function idleCoresIn({ weight, load, used, loadVariance, usedVariance, covariance }: Usage): number | undefined {
  const correlation = covariance / Math.sqrt(loadVariance * usedVariance);
  const varied = Math.sqrt(loadVariance) >= ENOUGH.variation * load && correlation >= ENOUGH.correlation;
  if (weight < ENOUGH.weight || !varied) return undefined;
  const error = Math.sqrt((Math.max(0, 1 - correlation ** 2) * usedVariance) / loadVariance / (weight - 2));
  // Noise in the rate flattens a fitted line. The true slope is at most that of the line fitted the other way round.
  const idleCores = used - (usedVariance / covariance + error) * load;
  return idleCores < NEGLIGIBLE * used ? 0 : idleCores;
}
