/** What goes into `decide` and what comes out. All of it is plain data, so it can cross to a worker thread. */
import type { Seconds } from '../api/duration.js';

/** The window that signals are taken to be measured over, unless the observation gives another. */
export const RATE_WINDOW: Seconds = 60;

/** A measurement. `unknown`: asked for, but not to be trusted. `unused`: the resource has no query for it. */
export type Signal = number | 'unknown' | 'unused';

export interface TierObservation {
  /** The count in the scale subresource; undefined if the workload cannot be read. */
  replicas: number | undefined;
  /** Undefined if the workload does not report it. */
  readyReplicas: number | undefined;
  /** Pods that exist but are not ready, a rollout's extra ones included. Default: those that `replicas` lacks. */
  startingReplicas?: number | undefined;
  /** Changes when the pod template does. */
  release?: string | undefined;
  /** The tier's own calls a second. When `unused`, it is visits × the rate of user requests. */
  arrivalRate: Signal;
  /** Cores in use over all of the tier's pods. */
  cpuUsage: Signal;
  /** The mean time of one call, its callees included. Default: `unused`. */
  responseTime?: Signal;
  /** Of one replica: from the spec, the pod template or the default. */
  cores: number;
  burstCores?: number | undefined;
  cost: number;
}

/** One past instant. All but the rates are given only where there is evidence to be had from them. */
export interface PastSample {
  time: Seconds;
  arrivalRate: Signal;
  tierRates: Signal[];
  responseTime?: Signal;
  errorRatio?: Signal;
  readyReplicas?: Signal[];
}

/** The leading rate at each whole minute of the last weeks: that of user requests, or else the first tier's. */
export interface PastWeeks {
  start: Seconds;
  /** NaN where it is not known. */
  rates: ArrayLike<number>;
}

export interface Observation {
  /** User requests a second. */
  arrivalRate: Signal;
  /** End to end: the mean, or the SLA's percentile. */
  responseTime: Signal;
  /** The share of user requests that fail. Default: `unused`. */
  errorRatio?: Signal;
  /** The longest window over which a signal is measured. Default: `RATE_WINDOW`. */
  window?: Seconds;
  /** How long ago those windows ended, since samples reach the store late. Default: 0. */
  lag?: Seconds;
  /** In the order of `spec.tiers`. */
  tiers: TierObservation[];
  /** False when the decision will only be published: in Recommend mode, while paused, or beside another autoscaler. */
  applied: boolean;
  /** The value of the annotation that asks for all that was learned to be dropped. */
  forget?: string | undefined;
  /** Oldest first, over `historyWindow`. Given once, whenever it arrives after a start. */
  history?: PastSample[];
  /** Likewise, for the patterns. */
  weeks?: PastWeeks;
}

export type Period = 'hour' | 'day' | 'week';

/** What keeps a tier's count from the optimum for the measured rate and its headroom. */
export type Hold =
  | 'MinReplicas'
  | 'MaxReplicas'
  | 'ScaleDownDelay'
  | 'WarmingUp'
  | 'MetricsUnavailable'
  | 'DemandUnknown'
  | 'TargetUnavailable'
  | 'ScaledToZero'
  | 'Fallback'
  | 'Schedule'
  | 'RateLimit'
  | 'WaitingForOtherTier'
  | 'ResponseTimeHigh'
  | 'ProvenLoad'
  | 'Undo'
  | 'Loan'
  | 'GrowthLimit'
  | 'PodsNotReady'
  | 'Incident'
  | 'PlausibleGrowth'
  | 'SavingTooSmall';

export interface TierDecision {
  /** Undefined only if the workload cannot be read and there is no data to size it from. */
  desiredReplicas: number | undefined;
  /** Of the desired replicas at the measured rate. */
  utilization?: number;
  /** Its calls a second, as measured. */
  arrivalRate?: number;
  /** The model's optimum for the rate with its headroom, before any guard. */
  modelReplicas?: number;
  /** How many of the desired replicas are on loan. */
  borrowedReplicas?: number;
  heldBy?: Hold;
  heldBecause?: string;
  heldUntil?: Seconds;
  /** Why the desired count is not the current one. */
  why?: string;
}

/** A finding that becomes a condition. */
export interface Verdict<Reason extends string> {
  status: 'True' | 'False' | 'Unknown';
  reason: Reason;
  message: string;
}

/** A decision, but for what it has learned. */
export interface Conclusion {
  tiers: TierDecision[];
  /** User requests a second, as measured and as planned for. */
  arrivalRate?: number;
  plannedRate?: number;
  /** User requests a second that are expected, with no margin, `forecastHorizon` from now. */
  forecastRate?: number;
  forecastHorizon?: Seconds;
  /** A recurring surge that the planned rate provides for. */
  dueSurge?: { rate: number; every: Period };
  /** The time that was judged: as measured, but over a longer stretch where requests are few. */
  responseTime?: Seconds;
  /** At the measured rate, for the ready replicas and for the desired ones. Infinity if a tier is overloaded. */
  predictedResponseTime?: Seconds;
  nextResponseTime?: Seconds;
  /** Of the desired replicas. */
  cost?: number;
  lowerBound?: number;
  algorithm?: string;
  feasibility: Verdict<'Feasible' | 'CapacityLimited' | 'SLAUnreachable' | 'NoData' | 'DemandUnknown'>;
  /** Whether more replicas still shorten the observed response time. Absent if that time is not measured. */
  effectiveness?: Verdict<
    | 'ModelTracks'
    | 'ModelFarOff'
    | 'Calibrating'
    | 'Saturated'
    | 'Probing'
    | 'ReplicasDoNotHelp'
    | 'ScalingDidHarm'
    | 'GrowthLimit'
    | 'PodsNotReady'
  >;
  /** Absent if the response time is not measured. */
  slaMet?: Verdict<'WithinSLA' | 'SLAMissed' | 'NoRequests' | 'NoData'>;
}
