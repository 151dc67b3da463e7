/** The third stage: from measured rates to the rates to plan for. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { Judgement } from '../1-judge/judge.js';
import { historyWindow, learnsPatterns } from '../history.js';
import { slide } from '../peaks.js';
import type { Observation, PastSample, Period, Signal } from '../types.js';
import { leastChanceOf, marginOf, type Budget } from './budget.js';
import { outlookOf, scaled, withSurge, type Outlook } from './outlook.js';
import { NOTHING_EXPECTED } from './patterns/patterns.js';
import { remember, type Recurrence } from './patterns/recurrence.js';
import { slowRoot, typicalError } from './predictor.js';
import { callsAt } from './proportion.js';
import { newStream, prepend, record, unsettled, type Pace, type Stream } from './stream.js';

export interface ForecastMemory {
  /** The rate of user requests first, then each tier's own; undefined where there is no query. */
  readonly streams: readonly (Stream | undefined)[];
  /** What recurs in the first of those rates; undefined unless patterns are learned. */
  readonly recurrence: Recurrence | undefined;
}

export interface Forecast {
  /** Of user requests. Without a query of their own, they are inferred from the first tier's calls. */
  readonly requests: Outlook;
  readonly tiers: readonly Outlook[];
  /** Whether every rate is known, and if so, whether it has been for the whole scale-down delay. */
  readonly coverage: 'Complete' | 'WarmingUp' | 'MetricsUnavailable';
  /** While it is warming up, when the delay will be covered. */
  readonly coveredAt: Seconds;
  /** How far ahead the rates are predicted. */
  readonly horizon: Seconds;
  /** How often the surge that is due comes, if one is. */
  readonly surgeEvery: Period | undefined;
  readonly memory: ForecastMemory;
}

/** A late decision is not a gap: a query may wait for its time-out, and the next for a free worker. */
const LATENESS: Seconds = 15;

export function forecast(
  spec: Spec,
  past: Pick<Observation, 'history' | 'weeks'>,
  { showsTraffic, doubt, reading }: Judgement,
  memory: ForecastMemory,
  { budget, boost }: { budget: Budget; boost: number },
  now: Seconds,
): Forecast {
  const { scaling, tiers } = spec;
  const pace: Pace = {
    scaleDownDelay: scaling.scaleDownDelay,
    window: reading.window,
    // A change takes a window to show, a lag to be stored, an interval to be noticed, and a start-up to be answered.
    horizon: reading.window + reading.lag + scaling.interval + scaling.podStartupTime,
    longestSilence: 2 * scaling.interval + LATENESS,
  };
  const signals = reading.rates;
  const sources = sourcesOf(spec);
  const needsRequests = signals.includes('unused', 1);

  const lead = signals[0] === 'unused' && !needsRequests ? 1 : 0;
  // An unforeseen surge is often an incident, and it is just what must be learned. A false rate is not.
  const rate = doubt ? undefined : trusted(signals[lead]);
  const news = { source: sources[lead]!, rate, past: past.weeks };
  const recurrence = learnsPatterns(spec)
    ? remember(memory.recurrence, news, pace, leastChanceOf(budget), now)
    : undefined;
  const expectation = recurrence?.expectation ?? NOTHING_EXPECTED;

  const streams = signals.map((signal, index) => {
    if (signal === 'unused' && (index > 0 || !needsRequests)) return undefined;
    const source = sources[index]!;
    const inPlace = memory.streams[index];
    const before = inPlace?.source === source ? inPlace : memory.streams.find((stream) => stream?.source === source);
    const last = before ?? newStream(source, now);
    const watched = record(showsTraffic ? last : unsettled(last, now, pace), trusted(signal), now, pace, expectation);
    return past.history ? withHistory(watched, past.history, index, historyWindow(spec).step, pace) : watched;
  });

  const { headroom } = scaling;
  const margin = marginOf(budget, spec.sla.attainment) * expectation.unrest;
  const allowance = { headroom, margin, boost };
  // A fixed headroom is applied to the peaks afresh, so that a new percentage takes effect at once.
  const holdsPlans = headroom === 'Auto' || boost > 1;
  const surge =
    recurrence &&
    expectation.surge &&
    surgeOf(recurrence.patterns.level + expectation.surge.rise, streams[lead]!, margin);
  const [requests, ...own] = streams.map((stream, index) => {
    if (!stream) return undefined;
    const outlook = outlookOf(stream, allowance, now);
    // Each stream was made just above, so nothing else can see this change.
    stream.plans = slide(stream.plans, holdsPlans ? outlook.needed : 0, now, scaling.scaleDownDelay);
    if (!surge) return outlook;
    const declared = (tiers[index - 1]?.visits ?? 1) / (tiers[lead - 1]?.visits ?? 1);
    const seen = { requests: surge.from, calls: slowRoot(stream.predictor, stream.rate) ** 2 };
    return withSurge(outlook, callsAt(surge.rate, seen, declared), callsAt(surge.upper, seen, declared));
  });
  return {
    requests: requests ?? scaled(own[0]!, 1 / tiers[0]!.visits),
    tiers: tiers.map((tier, index) => own[index] ?? scaled(requests!, tier.visits)),
    coverage: coverageOf(streams, now - scaling.scaleDownDelay),
    coveredAt:
      streams.reduce((latest, stream) => Math.max(latest, stream?.peaksSince ?? 0), 0) + scaling.scaleDownDelay,
    horizon: pace.horizon,
    surgeEvery: expectation.surge?.every,
    memory: { streams, recurrence },
  };
}

/** A surge of the leading rate: from where, to where, and that with its margin. Other rates rise in proportion. */
function surgeOf(
  root: number,
  { predictor, rate }: Stream,
  margin: number,
): { from: number; rate: number; upper: number } {
  return {
    from: slowRoot(predictor, rate) ** 2,
    rate: root ** 2,
    upper: (root + margin * typicalError(predictor, rate)) ** 2,
  };
}

/** Every decision asks about the same spec. */
const knownSources = new WeakMap<Spec, readonly string[]>();

/** In the order of the streams. */
function sourcesOf(spec: Spec): readonly string[] {
  const sources = knownSources.get(spec) ?? [undefined, ...spec.tiers].map((tier) => sourceOf(spec, tier));
  knownSources.set(spec, sources);
  return sources;
}

/** Names the query behind a tier's own rate, or with no tier, behind the rate of user requests. */
function sourceOf(spec: Spec, tier: Tier | undefined): string {
  const query = (tier ?? spec).arrivalRate?.query;
  if (query !== undefined) return query;
  const { metricsName, targetRef, metrics } = tier ?? spec.tiers[0]!;
  return JSON.stringify([tier ? 'calls' : 'requests', metricsName ?? targetRef.name, spec.metrics, metrics]);
}

/** Far above any real rate, and low enough that sums of squares stay finite. */
const HIGHEST_RATE = 1e30;

function trusted(signal: Signal | undefined): number | undefined {
  return typeof signal === 'number' && signal >= 0 && signal < Infinity ? Math.min(signal, HIGHEST_RATE) : undefined;
}

function withHistory(
  watched: Stream,
  history: readonly PastSample[],
  index: number,
  step: Seconds,
  pace: Pace,
): Stream {
  // A range query leaves out the steps that have no data, so a single missing step is a gap.
  const stepping = { ...pace, longestSilence: 1.5 * step };
  let past: Stream | undefined;
  for (const sample of history) {
    const rate = trusted(index === 0 ? sample.arrivalRate : sample.tierRates[index - 1]);
    if (rate === undefined || sample.time > watched.time) continue;
    past = record(past ?? newStream(watched.source, sample.time), rate, sample.time, stepping, NOTHING_EXPECTED);
  }
  return past ? prepend(past, watched, { ...pace, longestSilence: step + LATENESS }) : watched;
}

function coverageOf(streams: ForecastMemory['streams'], start: Seconds): Forecast['coverage'] {
  if (streams.some((stream) => stream && !stream.known)) return 'MetricsUnavailable';
  return streams.some((stream) => stream && stream.peaksSince > start) ? 'WarmingUp' : 'Complete';
}
