/** The third stage: from measured rates to the rates to plan for. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { Judgement } from '../1-judge/judge.js';
import { historyWindow } from '../history.js';
import { highest, slide } from '../peaks.js';
import type { Observation, PastSample, Signal } from '../types.js';
import { newStream, prepend, record, unsettled, type Pace, type Stream } from './stream.js';
import { climb, upperRate } from './predictor.js';

export interface ForecastMemory {
  /** The rate of user requests first, then each tier's own; undefined where there is no query. */
  readonly streams: readonly (Stream | undefined)[];
}

/** Rates in calls a second. While a rate is unknown, all are its last good reading. */
export interface Outlook {
  readonly measured: number;
  /** The best guess for one horizon from now. */
  readonly predicted: number;
  /** With its trend but no margin, and never below the measured rate. */
  readonly expected: number;
  /** With headroom. Replicas are added when they would not meet the SLA at this rate. */
  readonly needed: number;
  /** They are then added for this rate, which is a little higher, so that the next rise need not add more. */
  readonly planned: number;
  /** At least the highest in the scale-down delay. Replicas are kept for this rate. */
  readonly held: number;
  /** For how long the rate has been unknown; undefined if it is known. */
  readonly unknownFor: Seconds | undefined;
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
  readonly memory: ForecastMemory;
}

/** A late decision is not a gap: a query may wait for its time-out, and the next for a free worker. */
const LATENESS: Seconds = 15;

/** What, beyond the measured rates, decides the rates to plan for. */
export interface Allowance {
  /** For Auto headroom, in typical errors of the prediction. */
  readonly margin: number;
  /** A factor on the rates, above 1 while they are thought to understate the load. */
  readonly boost: number;
}

export function forecast(
  spec: Spec,
  observation: Observation,
  { showsTraffic, reading }: Judgement,
  memory: ForecastMemory,
  allowance: Allowance,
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
  const signals = [observation.arrivalRate, ...observation.tiers.map((tier) => tier.arrivalRate)];
  const needsRequests = signals.includes('unused', 1);

  const streams = signals.map((signal, index) => {
    if (signal === 'unused' && (index > 0 || !needsRequests)) return undefined;
    const source = sourceOf(spec, tiers[index - 1]);
    const inPlace = memory.streams[index];
    const before = inPlace?.source === source ? inPlace : memory.streams.find((stream) => stream?.source === source);
    const last = before ?? newStream(source, now);
    const watched = record(showsTraffic ? last : unsettled(last, now, pace), trusted(signal), now, pace);
    return observation.history
      ? withHistory(watched, observation.history, index, historyWindow(spec).step, pace)
      : watched;
  });

  const outlooks = streams.map(
    (stream) => stream && outlookOf(stream, scaling.headroom, allowance, reading.watchesUsers, now),
  );
  const [requests, ...own] = outlooks;
  // A fixed headroom is applied to the peaks afresh, so that a new percentage takes effect at once.
  const holdsPlans = scaling.headroom === 'Auto' || allowance.boost > 1;
  // Each stream was made just above, so nothing else can see this change.
  for (const [index, stream] of streams.entries()) {
    if (stream)
      stream.plans = slide(stream.plans, holdsPlans ? outlooks[index]!.planned : 0, now, scaling.scaleDownDelay);
  }
  return {
    requests: requests ?? scaled(own[0]!, 1 / tiers[0]!.visits),
    tiers: tiers.map((tier, index) => own[index] ?? scaled(requests!, tier.visits)),
    coverage: coverageOf(streams, now - scaling.scaleDownDelay),
    coveredAt:
      streams.reduce((latest, stream) => Math.max(latest, stream?.peaksSince ?? 0), 0) + scaling.scaleDownDelay,
    horizon: pace.horizon,
    memory: { streams },
  };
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
    past = record(past ?? newStream(watched.source, sample.time), rate, sample.time, stepping);
  }
  return past ? prepend(past, watched, { ...pace, longestSilence: step + LATENESS }) : watched;
}

/** Shares of the rate, for Auto headroom. */
const LEAST_HEADROOM = 0.01;
const STRIDE = 0.055;
const LONGEST_CLIMB = 0.2;
/** Planned rates are rounded up to a power of this, so that most decisions ask the solver nothing new. */
const GRID = Math.log(1.01);

function outlookOf(
  stream: Stream,
  headroom: 'Auto' | number,
  { margin, boost }: Allowance,
  watchesUsers: boolean,
  now: Seconds,
): Outlook {
  const { rate: measured, predictor } = stream;
  if (!stream.known) {
    return {
      measured,
      predicted: measured,
      expected: measured,
      needed: measured,
      planned: measured,
      held: measured,
      unknownFor: now - stream.since,
    };
  }
  const peak = highest(stream.peaks, measured);
  const predicted = upperRate(predictor, measured, 0);
  if (headroom !== 'Auto') {
    const planned = measured * (1 + headroom) * boost;
    const held = Math.max(highest(stream.plans, planned), peak * (1 + headroom));
    return { measured, predicted, expected: measured * boost, needed: planned, planned, held, unknownFor: undefined };
  }
  // A surge is never put down to noise: whatever the prediction, the measured rate is provided for.
  const needed = Math.max(measured * (1 + LEAST_HEADROOM), upperRate(predictor, measured, margin)) * boost;
  // A calm rate needs no stride beyond its margin. With no time or errors to go by, the whole stride is a reserve.
  const stride = watchesUsers && measured > 0 ? Math.min(STRIDE, needed / measured - 1) : STRIDE;
  // A steady climb is met in long strides, each of which saves several small changes.
  const planned = onGrid(needed * (1 + stride) * (1 + Math.min(climb(predictor), LONGEST_CLIMB)));
  const held = Math.max(highest(stream.plans, planned), peak * (1 + LEAST_HEADROOM));
  const expected = Math.min(needed, Math.max(measured, predicted) * boost);
  return { measured, predicted, expected, needed, planned, held, unknownFor: undefined };
}

function onGrid(rate: number): number {
  return Math.exp(Math.ceil(Math.log(rate) / GRID) * GRID);
}

function scaled(
  { measured, predicted, expected, needed, planned, held, unknownFor }: Outlook,
  factor: number,
): Outlook {
  return {
    measured: measured * factor,
    predicted: predicted * factor,
    expected: expected * factor,
    needed: needed * factor,
    planned: planned * factor,
    held: held * factor,
    unknownFor,
  };
}

function coverageOf(streams: ForecastMemory['streams'], start: Seconds): Forecast['coverage'] {
  if (streams.some((stream) => stream && !stream.known)) return 'MetricsUnavailable';
  return streams.some((stream) => stream && stream.peaksSince > start) ? 'WarmingUp' : 'Complete';
}
