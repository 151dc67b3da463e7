/** Measures an allocation at a steady rate, request by request. */
import type { Seconds } from '../../api/duration.js';
import { RequestLevelApplication, type RequestTier } from './application.js';

export interface Trial {
  readonly tiers: readonly RequestTier[];
  /** User requests a second; above 0. */
  readonly rate: number;
  /** About how many requests to measure, after the warm-up. */
  readonly requests: number;
  readonly warmUp: Seconds;
  readonly timeout: Seconds;
  /** Default: the mean. */
  readonly percentile?: number;
  readonly seed: number;
}

export interface Measurement {
  /** In the tiers; NaN if no request ended. */
  readonly time: Seconds;
  /** Half the width of a 95% confidence interval for the time, from the means of batches. */
  readonly margin: Seconds;
  readonly requests: number;
}

const BATCHES = 10;
/** Student's t for 95% and nine degrees of freedom. */
const T_95 = 2.262;

export function measure({ tiers, rate, requests, warmUp, timeout, percentile, seed }: Trial): Measurement {
  const application = new RequestLevelApplication(seed, timeout);
  application.advance(warmUp, rate, tiers);
  const batches = Array.from({ length: BATCHES }, () => application.advance(requests / rate / BATCHES, rate, tiers));
  const statistic = (times: Seconds[]): Seconds =>
    percentile === undefined
      ? average(times)
      : (Float64Array.from(times).sort()[Math.ceil((times.length * percentile) / 100) - 1] ?? NaN);
  const all = ([] as Seconds[]).concat(...batches);
  const figures = batches.map(statistic);
  const centre = average(figures);
  const variance = average(figures.map((figure) => (figure - centre) ** 2)) / (BATCHES - 1);
  return { time: statistic(all), margin: T_95 * Math.sqrt(variance), requests: all.length };
}

function average(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
