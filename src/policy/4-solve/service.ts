import type { Solution } from '../../solver/index.js';
import type { Service } from '../3-forecast/budget.js';
import type { Situation } from './situation.js';

/**
 * How the measured rate fared on the counts that were serving in the middle of its window. It goes by
 * decisions rather than by ready pods, so it works in Recommend mode too. Undefined where the headroom is not to blame.
 */
export function serviceOf(
  { spec, judgement, standings, sizer, now }: Situation,
  optimum: Solution,
): Service | undefined {
  const judged = standings.every(({ lacks, memory }) => !lacks && memory.desired !== undefined);
  if (spec.scaling.headroom !== 'Auto' || !optimum.feasible || !judged) return undefined;
  const { window, lag } = judgement.reading;
  const decidedBy = now - lag - window / 2 - spec.scaling.podStartupTime;
  const serving = standings.map(({ current, memory }) =>
    Math.min(current, -(memory.negatedLows.find(({ until }) => until > decidedBy)?.value ?? -current)),
  );
  if (sizer.meets('measured', serving)) return 'Met';
  return sizer.time('measured', serving) < Infinity ? 'Missed' : 'Overloaded';
}
