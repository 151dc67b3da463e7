/** What was observed of an application, on one grid of times. NaN marks a point that is missing. */
import type { Seconds } from '../api/duration.js';
import { SWAMPED } from '../estimator/series.js';
import { median, quantile } from './statistics.js';

export interface TierTrace {
  name: string;
  /** Calls a second. */
  rate: number[];
  /** The mean time of a call, its callees included. */
  time: Seconds[];
  /** Cores in use, over all pods. */
  cpu: number[];
  pods: number[];
}

export interface Trace {
  /** What each point was measured over. */
  window: Seconds;
  /** From the start of the first window to the end of the last. */
  length: Seconds;
  /** The entry point first. */
  tiers: TierTrace[];
  /** Of user requests: the time in the SLA's terms, and the share that fail. */
  slaTime: Seconds[];
  errors: number[];
}

const INCIDENT = { errorsOverUsual: 0.05, rateUnderUsual: 0.05 };

/** For each point, whether it is an ordinary one: there was load, and neither time nor errors were far above the usual. */
export function ordinaryPoints({ tiers, slaTime, errors }: Trace): boolean[] {
  const { rate } = tiers[0]!;
  const [busy, usualTime, usualErrors] = [quantile(rate, 0.75), median(slaTime), median(errors)];
  return rate.map(
    (calls, at) =>
      calls > INCIDENT.rateUnderUsual * busy &&
      !(slaTime[at]! > SWAMPED * usualTime) &&
      !(errors[at]! > usualErrors + INCIDENT.errorsOverUsual),
  );
}

/** From this time on a tier is swamped, and how far beyond it gets depends on time-outs rather than on the model. */
export function swampedTime(times: readonly Seconds[]): Seconds {
  return SWAMPED * median(times);
}

/** The trace with a hole at each point that is not wanted. */
export function only(trace: Trace, wanted: readonly boolean[]): Trace {
  const keep = (values: number[]): number[] => values.map((value, at) => (wanted[at] ? value : NaN));
  return {
    ...trace,
    slaTime: keep(trace.slaTime),
    errors: keep(trace.errors),
    tiers: trace.tiers.map(({ name, rate, time, cpu, pods }) => ({
      name,
      rate: keep(rate),
      time: keep(time),
      cpu: keep(cpu),
      pods,
    })),
  };
}

/** Calls a second for each pod. */
export function loadOf({ rate, pods }: TierTrace): number[] {
  return rate.map((calls, at) => calls / pods[at]!);
}

/** The calls that one pod has in hand, by Little's law. */
export function inFlightOf(tier: TierTrace): number[] {
  return loadOf(tier).map((load, at) => load * tier.time[at]!);
}
