/** The last stage: the guarded counts, in an order that never leaves the application short meanwhile. */
import type { Counts } from '../4-solve/sizer.js';
import type { TierMemory } from '../4-solve/standing.js';
import { within, type Bound, type Case } from '../6-guard/guard.js';
import { slide } from '../peaks.js';

export interface Step {
  /** Undefined if there is neither a count to keep nor data to size the tier from. */
  readonly desired: number | undefined;
  /** Every bound on it, in rising order of rank. */
  readonly bounds: readonly Bound[];
  readonly memory: TierMemory;
}

const why = (): string => 'capacity is moving to another tier, whose new pods are not ready yet';

/** `goals` are the solver's counts, and `bounds` each tier's from the guards. */
export function stabilise(situation: Case, goals: Counts, bounds: readonly (readonly Bound[])[]): Step[] {
  const steps = goals.map((goal, index) => stepTo(situation, goal, bounds[index]!, index));
  if (!mustWait(situation, steps)) return steps;
  return steps.map((step, index) => {
    if (!losesReadyPods(situation, step, index)) return step;
    const waiting: Bound = { heldBy: 'WaitingForOtherTier', floor: situation.standings[index]!.current, why };
    return stepTo(situation, goals[index]!, [waiting, ...step.bounds], index);
  });
}

function stepTo(situation: Case, goal: number, bounds: readonly Bound[], index: number): Step {
  const { spec, judgement, now } = situation;
  const { current, counted, lacks, recent, memory } = situation.standings[index]!;
  const desired = within(bounds, goal);
  if (desired === 0) return { desired, bounds, memory: { ...memory, desired: undefined, growing: false } };
  if (lacks && !counted) return { desired: undefined, bounds, memory };

  const wanted = within(
    bounds.filter(({ onlySlows }) => !onlySlows),
    goal,
  );
  const growing =
    Math.max(wanted, desired) > current || (memory.growing && desired >= current && ready(situation, index) < desired);
  const grewAt = counted && desired > current ? now : Math.min(memory.grewAt, now);
  // Someone else's count, shown for want of data, must not hold later recommendations.
  const adopted = !judgement.reading.applied && lacks && memory.desired === undefined;
  const { window, lag } = judgement.reading;
  const negatedLows = slide(memory.negatedLows, -current, now, spec.scaling.podStartupTime + window + lag);
  const target = spec.tiers[index]!.targetRef;
  return {
    desired,
    bounds,
    memory: { target, desired: adopted ? undefined : desired, growing, grewAt, recent, negatedLows },
  };
}

/** Whether capacity is moving to a tier whose new pods are not ready, and the SLA would not hold meanwhile. */
function mustWait(situation: Case, steps: readonly Step[]): boolean {
  if (!situation.judgement.reading.applied) return false;
  if (!steps.some((step, index) => losesReadyPods(situation, step, index))) return false;
  if (!steps.some((step) => step.memory.growing)) return false;
  const serving = steps.map((step, index) => (step.memory.growing ? ready(situation, index) : (step.desired ?? 0)));
  return !situation.sizer.meets('needed', serving);
}

/** Kubernetes removes unready pods first, and removing those takes no capacity away. */
function losesReadyPods(situation: Case, { desired }: Step, index: number): boolean {
  return desired !== undefined && desired > 0 && desired < ready(situation, index);
}

function ready({ standings }: Case, index: number): number {
  return Math.min(standings[index]!.ready, standings[index]!.current);
}
