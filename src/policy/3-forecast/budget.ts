/** Steers the margin so that the SLA is missed as seldom as `sla.attainment` allows, and not much less. */
import type { Seconds } from '../../api/duration.js';

export interface Budget {
  /** Added to the starting margin, in typical errors of the forecast. */
  readonly adjustment: number;
  /** The minutes that could have been missed and were not; below zero when too many were. */
  readonly credit: number;
  readonly time: Seconds | undefined;
  readonly lastMiss: Seconds;
}

export const UNSPENT: Budget = { adjustment: 0, credit: 0, time: undefined, lastMiss: -Infinity };

export type Service = 'Met' | 'Missed' | 'Overloaded';

/** An overload leaves a backlog, which may spoil the next minute too. */
const MINUTES_MISSED: Record<Service, number> = { Met: 0, Missed: 1, Overloaded: 1.2 };

const MINUTE: Seconds = 60;
/** At an attainment of 99%. */
const STARTING_MARGIN = 2.8;
/** Steps are longer while the starting margin is not enough, since that costs misses rather than money. */
const STEP = { belowStart: 0.1, aboveStart: 0.2 };
const ADJUSTMENT = { least: -2.3, most: 6 };
/** In minutes. Misses come in bunches, so some are kept in reserve. A calm month or a bad day is not carried for long. */
const CREDIT = { reserve: 15, least: -15, most: 30 };
/** Each minute of credit beyond the reserve raises the misses to aim for by this share of those allowed. */
const SPENDING = 1 / 30;
/** While the starting margin is enough. */
const SURGE_CHANCE = 0.3;

/** With its figures kept within their limits. */
export function budgetOf(adjustment: number, credit: number, time?: Seconds, lastMiss: Seconds = -Infinity): Budget {
  return {
    adjustment: Math.min(Math.max(adjustment, ADJUSTMENT.least), ADJUSTMENT.most),
    credit: Math.min(Math.max(credit, CREDIT.least), CREDIT.most),
    time,
    lastMiss,
  };
}

/** In typical errors. It starts where errors with an exponential tail would put it. */
export function marginOf(budget: Budget, attainment: number): number {
  return (STARTING_MARGIN / Math.log(50)) * Math.log(0.5 / (1 - attainment)) + budget.adjustment;
}

/** The least chance of a surge that is worth getting ready for. The more the margin has had to grow, the less. */
export function leastChanceOf({ adjustment }: Budget): number {
  return SURGE_CHANCE * Math.exp(-Math.max(0, adjustment));
}

/**
 * A missed minute raises the margin by a step, and every minute lowers it by the share of a step that may be missed. So
 * it stands still only if misses come at that rate. `service` is undefined when no margin could have helped.
 */
export function steer(budget: Budget, service: Service | undefined, attainment: number, now: Seconds): Budget {
  if (service === undefined) return { ...budget, time: undefined };
  const { adjustment, credit, time = now, lastMiss } = budget;
  const allowed = (1 - attainment) * Math.min(Math.max(now - time, 0) / MINUTE, 1);
  const aimedFor = allowed * (1 + SPENDING * (credit - CREDIT.reserve));
  const misses = Math.abs(now - lastMiss) >= MINUTE ? MINUTES_MISSED[service] : 0;
  const step = adjustment > 0 ? STEP.aboveStart : STEP.belowStart;
  return budgetOf(adjustment + step * (misses - aimedFor), credit + allowed - misses, now, misses ? now : lastMiss);
}
