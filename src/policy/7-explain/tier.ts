/** Says why one tier has the count that it has. */
import { formatDuration } from '../../api/duration.js';
import type { Allocation } from '../4-solve/allocate.js';
import type { Counts, Level } from '../4-solve/sizer.js';
import { binding, type Bound, type Situation } from '../5-guard/guard.js';
import type { Step } from '../6-stabilise/stabilise.js';
import type { TierDecision } from '../types.js';
import { figure } from '../words.js';

export interface Outcome {
  readonly situation: Situation;
  readonly allocation: Allocation;
  /** The steps' counts; a tier with none has its minimum. */
  readonly desired: Counts;
  /** At the measured rate. */
  readonly loads: readonly number[];
}

type Held = Omit<Bound, 'floor' | 'ceiling'>;

const UNREADABLE: Held = { heldBy: 'TargetUnavailable', why: () => 'the workload cannot be read' };
const SMALL_SAVING: Held = {
  heldBy: 'SavingTooSmall',
  why: () => 'fewer replicas would save too little to be worth a change yet',
};
const RECENT_PEAK: Held = { heldBy: 'ScaleDownDelay', why: () => 'a rate within scaleDownDelay needed these replicas' };

export function explainTier(outcome: Outcome, step: Step, index: number): TierDecision {
  const { observation, standings, forecast } = outcome.situation;
  const { desired } = step;
  const { replicas } = observation.tiers[index]!;
  const decision: TierDecision = { desiredReplicas: desired };
  if (forecast.tiers[index]!.unknownFor === undefined) decision.arrivalRate = forecast.tiers[index]!.measured;
  if (!standings[index]!.lacks) {
    decision.modelReplicas = outcome.allocation.optimum.replicas[index]!;
    if (desired) decision.utilization = outcome.loads[index]! / desired;
  }
  const guard = guardOf(outcome, step, index);
  const held = replicas === undefined ? UNREADABLE : (guard ?? solversHold(outcome, index));
  if (held) {
    decision.heldBy = held.heldBy;
    decision.heldBecause = held.why();
    if (held.until !== undefined) decision.heldUntil = held.until;
  }
  if (replicas !== undefined && desired !== undefined && desired !== replicas) {
    decision.why = whyChanged(outcome, guard, index, replicas);
  }
  return decision;
}

function guardOf({ situation, allocation, desired }: Outcome, { bounds }: Step, index: number): Bound | undefined {
  const goal = allocation.counts[index]!;
  // A tier that lacks data has no optimum to be kept from, so whatever holds it up is the reason.
  const least = situation.standings[index]!.lacks ? 0 : Math.min(goal, allocation.optimum.replicas[index]!);
  return binding(bounds, desired[index]!, least, Math.max(goal, ...bounds.map(({ floor = 0 }) => floor)));
}

/** What kept the solver itself from the optimum for the planned rate. */
function solversHold({ situation, allocation, desired }: Outcome, index: number): Held | undefined {
  const { sizer } = situation;
  const { minReplicas, maxReplicas } = situation.spec.tiers[index]!;
  const { optimum, level, forgone } = allocation;
  const count = desired[index]!;
  if (count > optimum.replicas[index]!) return level === 'held' || forgone ? SMALL_SAVING : RECENT_PEAK;
  if (count === maxReplicas && !optimum.feasible) {
    const limited = optimum.reason === 'SLAUnreachable' || optimum.neededReplicas[index]! > count;
    return limited ? { heldBy: 'MaxReplicas', why: () => `maxReplicas is ${maxReplicas}` } : undefined;
  }
  if (count === 1 || count < optimum.replicas[index]! || !sizer.meets('planned', desired.with(index, count - 1)))
    return undefined;
  return count === minReplicas ? { heldBy: 'MinReplicas', why: () => `minReplicas is ${minReplicas}` } : RECENT_PEAK;
}

function whyChanged(outcome: Outcome, guard: Bound | undefined, index: number, replicas: number): string {
  const { situation, desired, allocation } = outcome;
  const {
    spec,
    observation,
    sizer,
    forecast: { requests },
  } = situation;
  const { minReplicas, maxReplicas } = spec.tiers[index]!;
  const count = desired[index]!;
  if (replicas < minReplicas && count === minReplicas) return `minReplicas is ${minReplicas}`;
  if (replicas > maxReplicas && count === maxReplicas) return `maxReplicas is ${maxReplicas}`;
  if (guard && count > Math.max(replicas, allocation.counts[index]!)) return guard.why();
  if (situation.standings[index]!.lacks) return 'the last recommendation stands until there is data';

  const sla = `SLA ${formatDuration(spec.sla.responseTime)}`;
  const held = guard ? `; ${guard.heldBy}: ${guard.why()}` : '';
  const wouldTake = (level: Level, counts: Counts): string => {
    const rate = `${figure(requests[level])} req/s`;
    const measured = requests[level] === requests.measured ? '' : ` (${figure(requests.measured)} now)`;
    const time = sizer.time(level, counts);
    return `${rate}${measured} would ${time < Infinity ? `take ${formatDuration(time)}` : 'overload it'}, ${sla}${held}`;
  };
  if (count < replicas) return wouldTake(allocation.level, desired);
  const before = desired.map((other, at) => observation.tiers[at]!.replicas || other);
  const missed = (['measured', 'needed'] as const).find((level) => !sizer.meets(level, before));
  if (!missed) return `it lets other tiers shrink by more: ${wouldTake('planned', desired)}`;
  const words = wouldTake(missed, before);
  const ownLoad = sizer.loads(missed, before)[index]!;
  return ownLoad < replicas ? words.replace('overload it', 'overload another tier') : words;
}
