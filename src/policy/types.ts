/** What goes into `decide` and what comes out. All of it is plain data, so it can cross to a worker thread. */
import type { Seconds } from '../api/duration.js';

/** The window that every signal is taken to be measured over. */
export const RATE_WINDOW: Seconds = 60;

/** A measurement. `unknown`: asked for, but not to be trusted. `unused`: the resource has no query for it. */
export type Signal = number | 'unknown' | 'unused';

export interface TierObservation {
  /** The count in the scale subresource; undefined if the workload cannot be read. */
  replicas: number | undefined;
  /** Undefined if the workload does not report it. */
  readyReplicas: number | undefined;
  /** The tier's own calls a second. When `unused`, it is visits × the rate of user requests. */
  arrivalRate: Signal;
  /** Cores in use over all of the tier's pods. */
  cpuUsage: Signal;
  /** The mean time of one call, its callees included. Default: `unused`. */
  responseTime?: Signal;
  /** Of one replica: from the spec, the pod template or the default. */
  cores: number;
  cost: number;
}

/** The rates at one past instant. */
export interface RateSample {
  time: Seconds;
  arrivalRate: Signal;
  tierRates: Signal[];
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
  /** False when the decision will only be published: in Recommend mode, while paused, or beside a rival. */
  applied: boolean;
  /** Past rates, oldest first, over `historyWindow`. Given once, whenever they arrive after a start. */
  history?: RateSample[];
}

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
  | 'RateLimit'
  | 'WaitingForOtherTier'
  | 'ResponseTimeHigh'
  | 'SavingTooSmall';

export interface TierDecision {
  /** Undefined only if the workload cannot be read and there is no data to size it from. */
  desiredReplicas: number | undefined;
  /** Of the desired replicas at the measured rate. */
  utilization?: number;
  heldBy?: Hold;
  /** Why the desired count is not the current one: "410 req/s would take 181ms, SLA 150ms". */
  why?: string;
}

/** A finding that becomes a condition. */
export interface Verdict<Reason extends string> {
  status: 'True' | 'False' | 'Unknown';
  reason: Reason;
  message: string;
}

/** What was learned about the application. It is kept in the status, so that it survives a restart. */
export interface Learned {
  /** By tier name; only tiers whose demand has been measured. */
  tiers: Map<string, { serviceDemand: Seconds; idleCores: number }>;
  /** Named corrections from the observed response time; empty if there are none. */
  calibration: Record<string, number>;
}

export interface Decision {
  tiers: TierDecision[];
  /** User requests a second, as measured and as planned for. */
  arrivalRate?: number;
  plannedRate?: number;
  /** For the desired replicas at the measured rate, in the SLA's terms. Infinity if a tier is overloaded. */
  predictedResponseTime?: Seconds;
  /** Of the desired replicas. */
  cost?: number;
  lowerBound?: number;
  algorithm?: string;
  feasibility: Verdict<'Feasible' | 'CapacityLimited' | 'SLAUnreachable' | 'NoData' | 'DemandUnknown'>;
  /** Whether more replicas still shorten the observed response time. Absent if that time is not measured. */
  effectiveness?: Verdict<'ModelTracks' | 'Calibrating' | 'Saturated' | 'Probing' | 'ReplicasDoNotHelp'>;
  learned: Learned;
}
