/** Steers the margin so that the SLA is missed as seldom as `sla.attainment` allows, and not much less. */
import type { Seconds } from '../../api/duration.js';

export interface Budget {
  /** Added to the starting margin, in typical errors of the forecast. */
  readonly adjustment: number;
  readonly time: Seconds | undefined;
  readonly lastMiss: Seconds;
}

export const UNSPENT: Budget = { adjustment: 0, time: undefined, lastMiss: -Infinity };

const MINUTE: Seconds = 60;
/** At an attainment of 99%. */
const STARTING_MARGIN = 2.8;
const STEP = 0.1;
const ADJUSTMENT = { least: -2.3, most: 6 };
/** The rest of the allowed misses is kept in reserve, since they come in bunches. */
const SHARE_SPENT = 0.9;

/** In typical errors. It starts where errors with an exponential tail would put it. */
export function marginOf(budget: Budget, attainment: number): number {
  return (STARTING_MARGIN / Math.log(50)) * Math.log(0.5 / (1 - attainment)) + budget.adjustment;
}

/**
 * A missed minute raises the margin by a step, and every minute lowers it by the allowed share of a step. So it
 * stands still only if misses come at the allowed rate. `missed` is undefined when no margin could have helped.
 */
export function steer(budget: Budget, missed: boolean | undefined, attainment: number, now: Seconds): Budget {
  if (missed === undefined) return { ...budget, time: undefined };
  const minutes = Math.min(Math.max(now - (budget.time ?? now), 0) / MINUTE, 1);
  const counts = missed && Math.abs(now - budget.lastMiss) >= MINUTE;
  const change = STEP * (Number(counts) - SHARE_SPENT * (1 - attainment) * minutes);
  const adjustment = Math.min(Math.max(budget.adjustment + change, ADJUSTMENT.least), ADJUSTMENT.most);
  return { adjustment, time: now, lastMiss: counts ? now : budget.lastMiss };
}
