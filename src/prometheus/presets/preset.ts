/** Writes one tier's queries. Where no series exists, each gives no data, never zero. */
import type { Seconds } from '../../api/duration.js';
import type { Counter, CpuMeter, RequestMeters, Timer } from './meters.js';
import { evenPercentile, percentileOverMean, tailPercentile, wideBucket } from './percentile.js';
import { is, narrowed, over, part } from './promql.js';
import { Rates } from './rates.js';

const count = (rate: string): string => `histogram_count(${rate})`;
const sum = (terms: string[]): string => `sum(${terms.join(' or ')})`;
const inSeconds = (time: string, unitsPerSecond: number): string =>
  unitsPerSecond === 1 ? time : `${time} / ${unitsPerSecond}`;

export class RequestQueries {
  readonly #meters: RequestMeters;
  readonly #rates: Rates;

  constructor(meters: RequestMeters, window: Seconds) {
    this.#meters = meters;
    this.#rates = new Rates(window, meters.sampling);
  }

  get window(): Seconds {
    return this.#rates.window;
  }

  /** Calls a second. */
  callRate(): string {
    const { calls, copies, withProbes = [] } = this.#meters;
    const rates = calls.map((one) => (one.native ? this.#rates.native(one, count) : this.#rates.exact(one)));
    const total = copies ? countedOnce(rates.join(' or '), copies) : sum(rates);
    if (withProbes.length === 0) return total;
    const present = (counters: Counter[]): string => `count(${counters.map((one) => over(one)).join(' or ')})`;
    return `(${total} or 0 * ${present(withProbes)} unless ${present(calls)})`;
  }

  /** In seconds, and NaN while there are no calls. Undefined if the tier has only a counter. */
  meanTime(): string | undefined {
    const { timers } = this.#meters;
    if (timers.length === 0) return undefined;
    const rate = (timer: Timer, suffix: string): string =>
      timer.native
        ? this.#rates.native(timer, (rates) => `histogram${suffix}(${rates})`)
        : this.#rates.relative(part(timer, suffix));
    const { unitsPerSecond } = timers[0]!;
    const spent = timers.map((timer) => inSeconds(rate(timer, '_sum'), timer.unitsPerSecond / unitsPerSecond));
    return inSeconds(`${sum(spent)} / ${sum(timers.map((timer) => rate(timer, '_count')))}`, unitsPerSecond);
  }

  /** In seconds. It is read with more care unless the bucket that holds the SLA is narrow. */
  percentileTime(percentile: number, sla: Seconds | undefined): string | undefined {
    const { metric, native, bounds, unitsPerSecond } = this.#meters.timers[0] ?? {};
    if (unitsPerSecond === undefined) return undefined;
    if (bounds?.length === 0) return `${percentileOverMean(percentile)} * ${this.meanTime()}`;
    // The buckets of two metrics do not add up, so the busier one speaks for the tier.
    const timers = this.#meters.timers.filter((timer) => timer.metric === metric);
    if (native)
      return inSeconds(evenPercentile(percentile, sum(timers.map((one) => this.#rates.native(one)))), unitsPerSecond);
    const parts = timers.map((timer) => part(timer, '_bucket'));
    const buckets = `sum by (le) (${parts.map((one) => this.#rates.buckets(one)).join(' or ')})`;
    if (!bounds || (sla !== undefined && !wideBucket(bounds, sla)))
      return inSeconds(evenPercentile(percentile, buckets), unitsPerSecond);
    const all = sum(parts.map((one) => this.#rates.buckets(narrowed(one, is('le', '+Inf')))));
    return inSeconds(tailPercentile(percentile, buckets, all), unitsPerSecond);
  }

  /** The share of calls that fail. A counter of failures appears only with the first, so none is zero while there are calls. */
  errorRatio(): string | undefined {
    const { outcomes } = this.#meters;
    if (outcomes.length === 0) return undefined;
    const rate = (one: Counter): string => (one.native ? this.#rates.native(one, count) : this.#rates.relative(one));
    const all = sum(outcomes.map(rate));
    const failures = outcomes.flatMap((one) => one.failed.map((matcher) => rate(narrowed(one, matcher))));
    return `(${sum(failures)} or 0 * ${all}) / ${all}`;
  }
}

/** Of the jobs that scrape one pod, the one that saw most counts. So does the one of a sidecar and a waypoint. */
function countedOnce(rates: string, { origin, copy }: NonNullable<RequestMeters['copies']>): string {
  const byCopy = `sum by (${[origin, ...copy].join(', ')}) (${rates})`;
  return copy.includes('reporter')
    ? `max(sum by (reporter) (max by (${origin}, reporter) (${byCopy})))`
    : `sum(max by (${origin}) (${byCopy}))`;
}

/** Cores in use. A container counts once, even if two of the kubelet's endpoints report it. */
export function cpuUsage({ usage, sampling }: CpuMeter, window: Seconds): string {
  return `sum(max by (pod, container) (${new Rates(window, sampling).exact(usage)}))`;
}
