/** The record of one rate query: its recent peaks, how long it has been without a gap, and how it moves. */
import type { Seconds } from '../../api/duration.js';
import { slide, type Peaks } from '../peaks.js';
import type { Expectation } from './patterns/patterns.js';
import { afterGap, track, UNTRAINED, type Predictor } from './predictor.js';

export interface Stream {
  /** What is measured. A record is of no use for another query. */
  readonly source: string;
  /** When the query was last tried. */
  readonly time: Seconds;
  /** The last good reading; 0 before the first. */
  readonly rate: number;
  readonly known: boolean;
  /** When the present run of good readings, or of unknown ones, began. */
  readonly since: Seconds;
  /** Of the readings before the last. They are complete from `peaksSince` on. */
  readonly peaks: Peaks;
  readonly peaksSince: Seconds;
  /** Of the rates that Auto headroom or a boost has needed replicas for. */
  plans: Peaks;
  /** Readings before this time teach nothing. */
  readonly settledAt: Seconds;
  readonly predictor: Predictor;
}

export interface Pace {
  readonly scaleDownDelay: Seconds;
  readonly window: Seconds;
  /** How far ahead to predict. */
  readonly horizon: Seconds;
  /** A longer time between readings is a gap. */
  readonly longestSilence: Seconds;
}

/** After an outage, rate() reads low until its window has refilled. */
const REFILL_WINDOWS = 2;

export function newStream(source: string, now: Seconds): Stream {
  return {
    source,
    time: now,
    rate: 0,
    known: false,
    since: now,
    peaks: [],
    peaksSince: now,
    plans: [],
    settledAt: now,
    predictor: UNTRAINED,
  };
}

/** Makes the readings teach nothing until their window has refilled. */
export function unsettled(stream: Stream, now: Seconds, { window }: Pace): Stream {
  return { ...stream, settledAt: now + REFILL_WINDOWS * window, predictor: afterGap(stream.predictor) };
}

/** Adds a reading, undefined if there is none to trust. */
export function record(
  stream: Stream,
  rate: number | undefined,
  now: Seconds,
  { scaleDownDelay, window, horizon, longestSilence }: Pace,
  expectation: Expectation,
): Stream {
  if (rate === undefined) {
    return { ...stream, time: now, known: false, since: stream.known ? now : Math.min(stream.since, now) };
  }
  if (!stream.known || now < stream.time || now - stream.time > longestSilence) {
    const settledAt = now === stream.time ? now : now + REFILL_WINDOWS * window;
    const predictor = afterGap(stream.predictor);
    return { ...stream, time: now, rate, known: true, since: now, peaks: [], peaksSince: now, settledAt, predictor };
  }
  return {
    source: stream.source,
    time: now,
    rate,
    known: true,
    since: stream.since,
    // The last reading may have been true until a moment ago, so the delay counts from now.
    peaks: slide(stream.peaks, stream.rate, now, scaleDownDelay),
    peaksSince: Math.max(stream.peaksSince, now - scaleDownDelay),
    plans: stream.plans,
    settledAt: stream.settledAt,
    predictor: now < stream.settledAt ? stream.predictor : track(stream.predictor, rate, now, horizon, expectation),
  };
}

/** Puts the record of the past, from a range query, in front of the record of what has been watched. */
export function prepend(past: Stream, watched: Stream, { scaleDownDelay, window, longestSilence }: Pace): Stream {
  const predictor = past.predictor.lessons > watched.predictor.lessons ? past.predictor : watched.predictor;
  const joins = past.known && watched.known && watched.since - past.time <= longestSilence;
  if (!joins) {
    const settledAt =
      past.time > past.since || past.rate > 0 ? watched.since + REFILL_WINDOWS * window : watched.settledAt;
    return { ...watched, settledAt, predictor: afterGap(predictor) };
  }
  const lastOfPast = { until: Math.max(past.time, watched.since), value: past.rate };
  const peaks = [...past.peaks, lastOfPast, ...watched.peaks]
    .filter((peak) => peak.until > watched.time - scaleDownDelay)
    .toSorted((one, other) => one.until - other.until)
    .reduce<Peaks>((merged, peak) => slide(merged, peak.value, peak.until, scaleDownDelay), []);
  return {
    ...watched,
    since: Math.min(past.since, watched.since),
    peaks,
    peaksSince: Math.min(past.peaksSince, watched.peaksSince),
    settledAt: past.settledAt,
    predictor,
  };
}
