/** From a decision to the status that stores it. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { formatInstant } from '../../api/instant.js';
import type { Status, TierStatus } from '../../api/status.js';
import type { Signal } from '../../policy/types.js';
import { replicasAfter, type Findings } from '../findings.js';
import { rounded, storedForm } from './store-learned.js';

/** The status but for its conditions and generation. */
export function figuresOf({ measurement, targets, decision, action }: Findings, before: Status, now: Seconds): Status {
  const learned = storedForm(decision.learned);
  const tiers = targets.map((target, index): TierStatus => {
    const {
      desiredReplicas,
      modelReplicas,
      borrowedReplicas,
      arrivalRate,
      utilization,
      heldBy,
      heldBecause,
      heldUntil,
    } = decision.tiers[index]!;
    const [currentReplicas, ready] = [replicasAfter(target, action), target.workload?.readyReplicas];
    const decided = {
      currentReplicas,
      readyReplicas: ready && Math.min(ready, currentReplicas!),
      desiredReplicas,
      modelReplicas,
      borrowedReplicas,
      arrivalRate: rounded(arrivalRate),
      utilization: rounded(utilization),
      heldBy,
      heldBecause,
      heldUntil: heldUntil === undefined ? undefined : formatInstant(heldUntil),
    };
    return Object.assign(learned.tiers[index]!, decided, target.fromTemplate);
  });
  // In Node 20, fields that are added after a spread take thirty times as long.
  return Object.assign(learned, {
    arrivalRate: rounded(decision.arrivalRate),
    plannedRate: rounded(decision.plannedRate),
    forecastRate: rounded(decision.forecastRate),
    dueSurge: decision.dueSurge && { ...decision.dueSurge, rate: rounded(decision.dueSurge.rate)! },
    predictedResponseTime: durationOf(decision.predictedResponseTime),
    nextResponseTime: durationOf(decision.nextResponseTime),
    observedResponseTime: durationOf(decision.responseTime),
    errorRatio: typeof measurement.errorRatio === 'number' ? rounded(measurement.errorRatio) : undefined,
    lastScaleTime: action.done.length > 0 ? formatInstant(now) : before.lastScaleTime,
    cost: decision.cost,
    lowerBound: decision.lowerBound,
    algorithm: decision.algorithm,
    replicas: tiers.map((tier) => tier.desiredReplicas ?? '?').join('/'),
    tiers,
  } satisfies Status);
}

function durationOf(time: Signal | undefined): string | undefined {
  return typeof time === 'number' ? formatDuration(time) : undefined;
}
