import type { Seconds } from '../api/duration.js';

/** Why a query gave no number to trust. Each is a reason of the MetricsAvailable condition. */
export type FaultReason =
  | 'NoData'
  | 'NotANumber'
  | 'InfiniteValue'
  | 'NegativeValue'
  | 'NotARatio'
  | 'MultipleSeries'
  | 'WrongResultType'
  | 'PartialData'
  | 'StaleData'
  | 'MixedCounters'
  | 'QueryRejected'
  | 'Timeout'
  | 'Unreachable'
  | 'Unauthorized'
  | 'ServerError'
  | 'ReplyTooLarge'
  | 'InvalidReply'
  | 'CredentialsUnreadable'
  | 'UnknownSource'
  | 'SourceNotAllowed';

export interface Fault {
  kind: 'fault';
  reason: FaultReason;
  message: string;
}

/** One finite, non-negative number, with the time at which the server evaluated it. */
export interface Sample {
  kind: 'sample';
  time: Seconds;
  value: number;
  /** The server's own reading of `time`, where that has been put on the caller's clock. */
  serverTime?: Seconds;
}

export type Reading = Sample | Fault;

/** The steps of a range query that gave exactly one usable number, oldest first. */
export type RangeReading = { kind: 'samples'; samples: Sample[] } | Fault;

export type Labels = Record<string, string>;

/** A series with its labels. Its points are oldest first; an instant query gives one. */
export interface Series {
  labels: Labels;
  points: [time: Seconds, value: number][];
}

export type SeriesReading = { kind: 'series'; series: Series[] } | Fault;

export interface TimeRange {
  start: Seconds;
  end: Seconds;
  step: Seconds;
}

export function fault(reason: FaultReason, message: string): Fault {
  return { kind: 'fault', reason, message };
}

/** Judges the result of a freshness query by the server's own clock, so that skew between machines does not count. */
export function staleness(newest: Sample, maxAge: Seconds): Seconds | undefined {
  const age = (newest.serverTime ?? newest.time) - newest.value;
  return Math.abs(age) > maxAge ? age : undefined;
}

/** One Prometheus-compatible server. Its methods never reject. */
export interface MetricsSource {
  /**
   * Answers in the order of the queries, within one time-out for them all. Those that are `joinable` give an instant
   * vector and hold no comment, and so may share a request with any caller's.
   */
  query(promqls: string[], joinable?: (promql: string) => boolean): Promise<Reading[]>;
  range(promql: string, range: TimeRange, joinable?: boolean): Promise<RangeReading>;
  /** Every series of a result, now or over a range. A source that lacks it is asked only a preset's usual queries. */
  series?(promql: string, range?: TimeRange): Promise<SeriesReading>;
  /** As `series` for each of several joinable queries, now. */
  seriesOfEach?(promqls: string[]): Promise<SeriesReading[]>;
}
