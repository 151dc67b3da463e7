import type { Spec } from '../../api/spec.js';
import type { Solution } from '../../solver/index.js';
import { highest } from '../peaks.js';
import type { Sizer } from './sizer.js';
import type { Standing } from './standing.js';

/**
 * Whether the measured rate was too much for the counts that were decided in time to serve it. It goes by decisions
 * rather than by ready pods, so it works in Recommend mode too. Undefined where the headroom is not to blame.
 */
export function missedSla(
  spec: Spec,
  standings: readonly Standing[],
  sizer: Sizer,
  optimum: Solution,
): boolean | undefined {
  const judged = standings.every(({ lacks, memory }) => !lacks && memory.desired !== undefined);
  if (spec.scaling.headroom !== 'Auto' || !optimum.feasible || !judged) return undefined;
  const serving = standings.map(({ current, memory }) => -highest(memory.negatedLows, -current));
  return !sizer.meets('measured', serving);
}
