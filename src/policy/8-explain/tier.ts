/** Says why one tier has the count that it has. */
import { binding, type Bound } from '../6-guard/guard.js';
import type { Step } from '../7-stabilise/stabilise.js';
import type { TierDecision } from '../types.js';
import { whyChanged } from './change.js';
import type { Outcome } from './outcome.js';

type Held = Omit<Bound, 'floor' | 'ceiling'>;

const UNREADABLE: Held = { heldBy: 'TargetUnavailable', why: () => 'the workload cannot be read' };
const SMALL_SAVING: Held = {
  heldBy: 'SavingTooSmall',
  why: () => 'fewer replicas would save too little to be worth a change yet',
};
const RECENT_PEAK: Held = { heldBy: 'ScaleDownDelay', why: () => 'a rate within scaleDownDelay needed these replicas' };

export function explainTier(outcome: Outcome, step: Step, index: number): TierDecision {
  const { judgement, standings, forecast, borrowing } = outcome.situation;
  const { desired } = step;
  const { replicas } = judgement.reading.tiers[index]!.workload;
  const decision: TierDecision = { desiredReplicas: desired };
  if (forecast.tiers[index]!.unknownFor === undefined) decision.arrivalRate = forecast.tiers[index]!.measured;
  if (!standings[index]!.lacks) {
    decision.modelReplicas = outcome.proposal.optimum.replicas[index]!;
    if (desired) decision.utilization = outcome.loads[index]! / desired;
  }
  const owned = Math.max(borrowing.terms.home[index]!, decision.modelReplicas ?? 0);
  if (borrowing.memory.loan?.counts[index] && desired && desired > owned) decision.borrowedReplicas = desired - owned;
  const guard = guardOf(outcome, step, index);
  const held = replicas === undefined ? UNREADABLE : (guard ?? solversHold(outcome, index));
  if (held) {
    decision.heldBy = held.heldBy;
    decision.heldBecause = held.why();
    if (held.until !== undefined) decision.heldUntil = held.until;
  }
  if (replicas !== undefined && desired !== undefined && desired !== replicas) {
    decision.why = whyChanged(outcome, step.bounds, guard, index, replicas);
  }
  return decision;
}

function guardOf({ situation, proposal, desired }: Outcome, { bounds }: Step, index: number): Bound | undefined {
  const goal = proposal.counts[index]!;
  // A tier that lacks data has no optimum to be kept from, so whatever holds it up is the reason.
  const least = situation.standings[index]!.lacks ? 0 : Math.min(goal, proposal.optimum.replicas[index]!);
  return binding(bounds, desired[index]!, least, Math.max(goal, ...bounds.map(({ floor = 0 }) => floor)));
}

/** What kept the solver itself from the optimum for the planned rate. */
function solversHold({ situation, proposal, desired }: Outcome, index: number): Held | undefined {
  const { sizer } = situation;
  const { minReplicas, maxReplicas } = situation.spec.tiers[index]!;
  const { optimum, rate, forgone } = proposal;
  const count = desired[index]!;
  if (count > optimum.replicas[index]!) return rate === 'held' || forgone ? SMALL_SAVING : RECENT_PEAK;
  if (count === maxReplicas && !optimum.feasible) {
    const limited = optimum.reason === 'SLAUnreachable' || optimum.neededReplicas[index]! > count;
    return limited ? { heldBy: 'MaxReplicas', why: () => `maxReplicas is ${maxReplicas}` } : undefined;
  }
  if (count === 1 || count < optimum.replicas[index]! || !sizer.meets('planned', desired.with(index, count - 1)))
    return undefined;
  return count === minReplicas ? { heldBy: 'MinReplicas', why: () => `minReplicas is ${minReplicas}` } : RECENT_PEAK;
}
