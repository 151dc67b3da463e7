/** The fourth stage: the replica counts that the model proposes. They grow for the planned rate and shrink to the held rate. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Solution } from '../../solver/index.js';
import type { Counts, Sizer } from './sizer.js';

export interface Proposal {
  readonly counts: Counts;
  /** The rate that the counts are sized for, and the model's own answer for it. */
  readonly rate: 'planned' | 'held';
  readonly optimum: Solution;
  readonly forgone: Forgone | undefined;
}

/** A saving that is there to be had, but has not yet been worth a change. */
export interface Forgone {
  readonly time: Seconds;
  /** The share of the cost that could have been saved, times the seconds for which it could. */
  readonly total: Seconds;
}

/** With a fixed headroom, any saving is taken. This only keeps ties from flapping. */
const TIE = 1e-12;

/**
 * With Auto headroom, a change must pay for the churn that it causes. Savings are shares of the cost: under `least`
 * they are never taken, from `atOnce` they always are, and in between they wait until as much has been forgone as
 * the whole allocation costs in `patience`. So 5% waits for about seven minutes, and 15% for two.
 */
const SAVING = { least: 0.03, atOnce: 0.2, patience: 20 };

/** For a saving that a guard has held up. It has waited already, and need not wait again at each of its steps. */
export function overdue(now: Seconds): Forgone {
  return { time: now, total: SAVING.patience };
}

/** `before` is that of the decision before. */
export function allocate(
  spec: Spec,
  sizer: Sizer,
  current: Counts,
  mayShrink: boolean,
  before: Forgone | undefined,
  now: Seconds,
): Proposal {
  let floor = current;
  let forgone = mayShrink ? undefined : before && { ...before, time: now };
  if (mayShrink && spec.scaling.headroom !== 'Auto') floor = stillNeeded(sizer, current, TIE);
  else if (mayShrink) {
    const fewer = stillNeeded(sizer, current, SAVING.least);
    const saving = 1 - sizer.cost(fewer) / sizer.cost(current);
    const total = before ? before.total + saving * Math.max(0, now - before.time) : 0;
    if (saving >= SAVING.atOnce || total >= SAVING.patience) floor = fewer;
    else if (saving > 0) forgone = { time: now, total };
  }
  if (mayShrink && sizer.meets('held', floor)) {
    return { counts: floor, rate: 'held', optimum: sizer.optimum('held'), forgone };
  }

  // The held rate is history, which keeps replicas but never adds any.
  return { counts: grow(sizer, floor), rate: 'planned', optimum: sizer.optimum('planned'), forgone };
}

/** The replicas to keep, since some rate within the scale-down delay has needed them. */
function stillNeeded(sizer: Sizer, current: Counts, leastSaving: number): Counts {
  const best = sizer.cheapest('held');
  const kept = best.replicas.map((count, index) => Math.min(count, current[index]!));
  const worthwhile = (counts: Counts): boolean => sizer.cost(counts) < sizer.cost(current) * (1 - leastSaving);
  if (!sizer.meets('held', current)) return worthwhile(kept) ? kept : current;

  if (!worthwhile(best.replicas)) return current;
  if (sizer.meets('held', kept)) return kept;
  // The optimum moves capacity between tiers. It may, if the present rate asks for the same.
  const present = sizer.cheapest('planned').replicas;
  if (sizer.meets('held', present) && worthwhile(present)) return present;
  const trimmed = sizer.cheapest('held', { most: current }).replicas;
  return worthwhile(trimmed) ? trimmed : current;
}

/** The cheapest counts, at or above the floor, for the planned rate. */
function grow(sizer: Sizer, floor: Counts): Counts {
  if (sizer.meets('needed', floor)) return floor;
  const optimum = sizer.cheapest('planned');
  const raised = optimum.replicas.map((count, index) => Math.max(count, floor[index]!));
  if (optimum.feasible) {
    const aboveFloor = raised.every((count, index) => count === optimum.replicas[index]);
    return aboveFloor ? raised : sizer.cheapest('planned', { least: floor }).replicas;
  }
  // There is no room for the headroom, but other tiers may still make up for a full one at the measured rate.
  if (sizer.meets('measured', raised)) return raised;
  const withoutHeadroom = sizer.cheapest('measured', { least: raised });
  return withoutHeadroom.feasible ? withoutHeadroom.replicas : raised;
}
