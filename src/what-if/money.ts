/** Costs as money. A manifest's prices name no currency and no period. Loaded at every start, for the option. */
import type { Spec } from '../api/spec.js';

/** How many of each are in a month, as cloud providers count. */
const IN_A_MONTH = { hour: 730, day: 730 / 24, month: 1 };

export type PricePeriod = keyof typeof IN_A_MONTH;
export const PRICE_PERIODS = Object.keys(IN_A_MONTH) as PricePeriod[];

/** An hour, if any tier's cost comes from the prices in `podResources`. A typed `cost` may be a mere weight. */
export function usualPricePeriod({ podResources, tiers }: Spec): PricePeriod | undefined {
  const isPriced = (podResources?.pricePerCore ?? podResources?.pricePerGiB) !== undefined;
  return isPriced && tiers.some(({ cost }) => cost === undefined) ? 'hour' : undefined;
}

export function monthly(cost: number, period: PricePeriod): number {
  return cost * IN_A_MONTH[period];
}

export function money(value: number): string {
  const decimals = value < 100 ? 2 : 0;
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}
