/** Reads a percentile from buckets that may be too few for it. */
import { formatDuration, type Seconds } from '../../api/duration.js';

/** A bucket whose top is more than this many times its bottom says little about the times within it. */
const WIDE = 1.5;

/** An empty tail is taken to hold this share of the calls that lie above the percentile. */
const EMPTY_TAIL = 0.02;

const short = (value: number): number => Number(value.toPrecision(12));

/** The bucket that holds a time, if it is wide. Above the last bound it has no top. */
export function wideBucket(bounds: readonly Seconds[], time: Seconds): [low: Seconds, high: Seconds] | undefined {
  const low = bounds.findLast((bound) => bound < time * (1 - 1e-9)) ?? 0;
  const high = bounds.find((bound) => bound >= time * (1 - 1e-9)) ?? Infinity;
  return high > WIDE * low ? [low, high] : undefined;
}

export function evenPercentile(percentile: number, buckets: string): string {
  return `histogram_quantile(${short(percentile / 100)}, ${buckets})`;
}

/**
 * `histogram_quantile` spreads a bucket's calls evenly, but above the median they thin out: with no bound between 100ms
 * and 250ms, a 95th percentile of 130ms reads as 200ms. Given -ln(share above each bound) in place of the counts, it
 * follows an exponential tail. At a bound the two agree. In the median's own bucket the even spread stays.
 */
export function tailPercentile(percentile: number, buckets: string, all: string): string {
  const above = 1 - percentile / 100;
  const share = `${buckets} / on () group_left () ${all}`;
  const hazard = `-ln(clamp_min(1 - ${share}, ${short(above * EMPTY_TAIL)}))`;
  const rank = Number((Math.log(above) / Math.log(above * EMPTY_TAIL)).toPrecision(6));
  const inTail = `${share} >= 0.5 < ${short(percentile / 100)}`;
  return `(histogram_quantile(${rank}, ${hazard}) and on () (${inTail}) or ${evenPercentile(percentile, buckets)})`;
}

/** A percentile over the mean, for exponential times. Most services vary less, so it errs high. */
export function percentileOverMean(percentile: number): number {
  return Number((-Math.log(1 - percentile / 100)).toPrecision(3));
}

/** What a reader of the percentile should know, if anything. With the SLA on a bound, met or missed is exact. */
export function percentileCaveat(bounds: readonly Seconds[], percentile: number, sla: Seconds): string | undefined {
  if (bounds.length === 0) {
    const factor = percentileOverMean(percentile);
    return `the histogram has no buckets, so the percentile is estimated as ${factor} times the mean; publish buckets, or set an SLA on the mean`;
  }
  const [low, high] = wideBucket(bounds, sla) ?? [];
  if (low === undefined || Math.abs(high! / sla - 1) < 1e-6) return undefined;
  const fix = `add a bucket at ${formatDuration(sla)}, or put the SLA on a bucket's bound`;
  return high === Infinity
    ? `the highest bucket ends at ${formatDuration(low)}, so a missed SLA cannot be seen; ${fix}`
    : `the histogram has no bucket between ${formatDuration(low)} and ${formatDuration(high!)}, so the percentile is an estimate there; ${fix}`;
}
