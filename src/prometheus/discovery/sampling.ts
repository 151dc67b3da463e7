/** Tells from a few counters' raw samples how they arrive, and whether they can be read at all. */
import type { Seconds } from '../../api/duration.js';
import type { Sampling } from '../presets/rates.js';
import { fault, type Fault, type Series } from '../reading.js';

type Points = Series['points'];

export interface Evidence {
  /** The raw samples of the busiest series. */
  series: Series[];
  /** The server's time, and how far before it queries are evaluated. */
  now: Seconds;
  storeDelay: Seconds;
  /** The time of the newest sample that a query sees. */
  newest: Seconds;
}

export interface Assessment {
  sampling: Sampling;
  /** There is too little past to be sure, or a fault that may soon be put right. */
  provisional: boolean;
  /** Why no rate can be read from them. */
  fault: Fault | undefined;
}

/** The periods that people configure. */
const ROUND = [0.1, 0.2, 0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300];

/** Calls that come at random would not leave whole intervals empty between steps as large as this. */
const LARGE_STEP = 5;

const RECENT_SAMPLES = 60;

/** Three flushes of a collector show their period. */
const ENOUGH_HISTORY: Seconds = 180;

/** Samples that are later than this have more likely stopped. From a third of it on, they are looked at again soon. */
const MOST_LAG: Seconds = 180;

const STALE = fault('StaleData', 'the newest samples are more than three minutes late');

const MIXED_COUNTERS = fault(
  'MixedCounters',
  'the counter goes up and down, so several workers answer one /metrics, each with its own count; ' +
    "turn on the client's multiprocess mode, or give each worker a label of its own",
);

const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))]!;
const gapsOf = (times: number[]): number[] => times.slice(1).map((time, index) => time - times[index]!);

/** The nearest round period if it is within the error, or else two figures. */
function rounded(time: Seconds, error: Seconds): Seconds {
  const nearest = ROUND.reduce((best, one) => (Math.abs(one - time) < Math.abs(best - time) ? one : best));
  return Math.abs(nearest - time) <= error ? nearest : Number(time.toPrecision(2));
}

/** Undefined until some series has two samples. `usualFlush` is assumed while the samples do not contradict it. */
export function assess(evidence: Evidence, window: Seconds, usualFlush?: Seconds): Assessment | undefined {
  const all = evidence.series.map(({ points }) => points).filter((points) => points.length > 1);
  if (all.length === 0) return undefined;
  const intervals = all.map((points) => quantile(gapsOf(points.slice(-RECENT_SAMPLES).map(([time]) => time)), 0.75));
  const widest = Math.max(...intervals);
  const interval = rounded(widest, 0.1 * widest);
  const history = Math.max(...all.map((points) => points.at(-1)![0] - points[0]![0]));
  const mixed = all.some((points) => falseDrops(points.slice(-RECENT_SAMPLES)) >= 2);
  const flushPeriod = mixed ? undefined : flushPeriodOf(all, Math.min(...intervals), usualFlush);
  const age = !flushPeriod && history < window - interval ? Math.floor(history / interval) * interval : undefined;
  const lag = lagOf(evidence, all, interval);
  const provisional =
    mixed || lag > MOST_LAG / 3 || age !== undefined || history < Math.min(ENOUGH_HISTORY, 12 * interval);
  return {
    sampling: { interval, lag, flushPeriod, age },
    provisional,
    fault: mixed ? MIXED_COUNTERS : lag > MOST_LAG ? STALE : undefined,
  };
}

/** A sample's age is the lag plus up to one interval, so one look gives only bounds. With no proof of lag, there is none. */
function lagOf({ now, storeDelay, newest }: Evidence, all: Points[], interval: Seconds): Seconds {
  const atMost = now - newest;
  const ages = all.map((points) => now - points.at(-1)![0]).filter((age) => age < atMost + 1.5 * interval);
  const atLeast = Math.max(atMost, ...ages) - interval;
  const late = atLeast > Math.max(0.1 * interval, 1) && atLeast > storeDelay ? (atLeast + atMost) / 2 : 0;
  return Math.round(Math.max(storeDelay, late));
}

/** A restarted counter falls to near zero and climbs as before. One that falls a little, or leaps back, is another's. */
function falseDrops(points: Points): number {
  const values = points.map(([, value]) => value);
  return values.filter((value, index) => {
    const before = values[index - 1] ?? 0;
    if (value >= before) return false;
    const back = values.findIndex((later, at) => at > index && later >= before);
    return value > before / 2 || (back > 0 && values[back]! - values[back - 1]! > (2 / 3) * before);
  }).length;
}

function flushPeriodOf(all: Points[], interval: Seconds, usual: Seconds | undefined): Seconds | undefined {
  const steps = all.map((points) =>
    points.flatMap(([time, value], index) => {
      const rise = value - (points[index - 1]?.[1] ?? value);
      return rise > 0 ? [{ time, rise }] : [];
    }),
  );
  const busiest = steps.reduce((most, one) => (one.length > most.length ? one : most));
  const gaps = gapsOf(busiest.map(({ time }) => time));
  const assumed = usual !== undefined && usual > 1.25 * interval ? usual : undefined;
  if (gaps.length === 0) {
    const moving = busiest.length > 0 && all.every((points) => points.length === 2);
    return moving ? undefined : assumed;
  }

  // A flush shows at the next sample, so single periods differ by up to one interval. Longer gaps had no calls.
  const shortest = Math.min(...gaps);
  const single = gaps.filter((gap) => gap < shortest + 1.5 * interval || gap < 1.25 * quantile(gaps, 0.5));
  const period = single.reduce((sum, gap) => sum + gap, 0) / single.length;
  if (period < 1.25 * interval) return undefined;
  const large =
    quantile(
      busiest.map(({ rise }) => rise),
      0.5,
    ) >= LARGE_STEP;
  const regular = single.length >= 0.7 * gaps.length && Math.max(...single) - Math.min(...single) < 2.5 * interval;
  if (large && regular) return rounded(period, Math.max(interval / single.length, 0.05 * period));
  return assumed;
}

/** Keeps what was known while it still fits, so that the queries' text stays the same. */
export function settled(before: Sampling | undefined, now: Sampling): Sampling {
  if (!before || Math.abs(now.interval / before.interval - 1) > 0.3) return now;
  const { interval } = before;
  const sameLag = now.lag <= Math.ceil(before.lag / interval) * interval && now.lag >= before.lag - 1.5 * interval;
  return { ...now, interval, lag: sameLag ? before.lag : now.lag };
}
