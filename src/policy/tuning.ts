/**
 * The numbers by which the policy trades safety against cost. They are passed in, so that the incident benchmark can
 * try others, and can switch a mechanism off by giving it a number at which it does nothing.
 */
import type { Seconds } from '../api/duration.js';

export const TUNING = {
  /** A reading is of at least this many requests. A percentile needs as many as put five beyond it. */
  leastRequests: 100,
  /** A rate that multiplies by this while CPU usage stays flat is doubted; or by `jumpAgainstTime`, with no CPU to go by. */
  jumpAgainstCpu: 1.4,
  jumpAgainstTime: 3,
  /** A tier that usually uses fewer cores is too quiet for a fall in its CPU usage to tell anything. */
  leastCpu: 0.05,
  /** A response time that falls to this share of the usual one has collapsed. */
  collapsedTime: 0.25,
  /** The most CPU that a new pod is taken to need for a call, as a multiple of the usual. */
  coldest: 4,
  /** The most of a tier's replicas that are made up for while they stay unready. */
  mostUnready: 0.5,

  /** While a tier's CPU is full, its counters show less than has come. The rates are multiplied by this. */
  boost: 1.5,
  /** The most by which a replica's load may exceed what it has been seen to handle, as a share of that. */
  longestStep: 0.17,
  /** A queue that has begun to show grows faster and faster, so it counts this many times against the time left to the SLA. */
  queueWeight: 4,
  /** From this step, the SLA counts as far off. */
  roomyStep: 0.09,
  /** Even a single worker copes while it is busy for no more than this share of the time. */
  lightLoad: 0.6,
  /** In a small tier one replica is more than a step. It may go while the load stays within this factor of the proven one. */
  oneReplica: 1.35,
  /** The same, once the load has risen as much with no sign of a queue. */
  oneReplicaAgain: 1.6,
  /** The same, where CPU time or known workers explain the response time. */
  oneReplicaByModel: 2,
  /** For how long a load or a count that did harm is kept away from. */
  harmMemory: (12 * 3600) as Seconds,

  /** Factors on a tier's replicas: for a first trial, for one that follows a success, and in an overload. */
  firstTrial: 1.2,
  nextTrial: 1.4,
  overloadTrial: 2,
  /** For how long an overloaded tier may go straight back to the most replicas that it was healthy on. */
  highMemory: 86_400 as Seconds,
  /** Two states differ if the harm in one is at most this share of that in the other. */
  lessHarm: 0.8,
  /** A trial that did not help is repeated after this long, and so is a scale-down that may have done harm. */
  retryAfter: 1800 as Seconds,
  /** Replicas that could not be returned in this many healthy seconds are needed, and join the anchor. */
  keepAfter: 7200 as Seconds,
};

export type Tuning = Readonly<typeof TUNING>;
