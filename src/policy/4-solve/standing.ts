/** Where each tier stands before a decision. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { TargetRef, Tier } from '../../api/tier.js';
import type { Reading } from '../1-judge/reading.js';
import type { Estimate } from '../2-estimate/estimate.js';
import type { Forecast } from '../3-forecast/forecast.js';
import { slide, type Peaks } from '../peaks.js';

/** A tier's counts over the periods of its rate limits. The lowest are negated, so that they too are peaks. */
export interface RecentCounts {
  readonly highs: Peaks;
  readonly negatedLows: Peaks;
}

const NO_COUNTS: RecentCounts = { highs: [], negatedLows: [] };

/** Kept by workload rather than by name or position, so it follows a tier that is renamed or moved. */
export interface TierMemory {
  readonly target: TargetRef;
  /** The last count decided on; undefined before the first. */
  readonly desired: number | undefined;
  /** Whether the tier has grown, and its new pods have not yet been seen ready. */
  readonly growing: boolean;
  readonly grewAt: Seconds;
  readonly recent: RecentCounts;
  /** The counts decided lately, negated, so that their peak is the lowest. */
  readonly negatedLows: Peaks;
}

export interface Standing {
  /**
   * The count to decide from, within the tier's bounds. When decisions are not applied, the workload's count is
   * someone else's, and this is the last decision.
   */
  readonly current: number;
  /** False if there is no such count, and `current` is only the tier's minimum. */
  readonly counted: boolean;
  /** The workload's own count, whoever set it. It is the one that the evidence is about. */
  readonly replicas: number;
  readonly ready: number;
  /** With `current`. */
  readonly recent: RecentCounts;
  /** What the tier lacks to be sized, if anything. */
  readonly lacks: 'MetricsUnavailable' | 'DemandUnknown' | undefined;
  readonly memory: TierMemory;
}

export function standingsOf(
  spec: Spec,
  reading: Reading,
  estimate: Estimate,
  forecast: Forecast,
  memories: readonly TierMemory[],
  now: Seconds,
): Standing[] {
  return spec.tiers.map((tier, index) => {
    const memory = recall(memories, tier.targetRef, index);
    const { replicas, readyReplicas } = reading.tiers[index]!.workload;
    let lacks: Standing['lacks'];
    if (forecast.tiers[index]!.unknownFor !== undefined) lacks = 'MetricsUnavailable';
    else if (!estimate.demandKnown[index]) lacks = 'DemandUnknown';
    const count = reading.applied ? (replicas ?? memory.desired) : (memory.desired ?? (lacks && replicas));
    const current = withinBounds(tier, count ?? 0);
    const counted = count !== undefined;
    return {
      current,
      counted,
      replicas: replicas ?? current,
      ready: Math.min(readyReplicas ?? Infinity, replicas ?? current),
      recent: counted ? withCount(memory.recent, current, now, spec.scaling) : memory.recent,
      lacks,
      memory,
    };
  });
}

export function withinBounds(tier: Tier, count: number): number {
  return Math.min(Math.max(count, tier.minReplicas), tier.maxReplicas);
}

function withCount(recent: RecentCounts, count: number, now: Seconds, scaling: Spec['scaling']): RecentCounts {
  const { scaleUpLimit, scaleDownLimit } = scaling;
  if (!scaleUpLimit && !scaleDownLimit) return NO_COUNTS;
  return {
    highs: slide(recent.highs, count, now, scaleDownLimit?.period ?? 0),
    negatedLows: slide(recent.negatedLows, -count, now, scaleUpLimit?.period ?? 0),
  };
}

function recall(memories: readonly TierMemory[], target: TargetRef, index: number): TierMemory {
  const matches = (memory: TierMemory | undefined): boolean =>
    memory?.target.name === target.name && memory.target.kind === target.kind;
  const found = matches(memories[index]) ? memories[index] : memories.find(matches);
  return found ?? { target, desired: undefined, growing: false, grewAt: -Infinity, recent: NO_COUNTS, negatedLows: [] };
}
