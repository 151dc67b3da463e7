import { limitOf, neededOf } from '../5-borrow/trial.js';
import { figure } from '../words.js';
import type { Bound, Case } from './guard.js';

/**
 * However wrong the model is, it gets no more than `growthLimit` times what the load is known to need. While the SLA is
 * far off and the model unconfirmed, it gets only what is known to be enough for the planned rate.
 */
export function growthLimit(
  { spec, judgement, estimate, forecast, standings, borrowing: { terms }, tuning }: Case,
  index: number,
): Bound | undefined {
  const good = terms.proven[index];
  const { bad, step, explained } = estimate.memory.brackets[index]!;
  if (good === undefined) return undefined;
  const { planned } = forecast.tiers[index]!;
  const { current } = standings[index]!;
  const { growthLimit: limit, headroom } = spec.scaling;
  const most = Math.floor(limitOf(terms, index) * (headroom === 'Auto' ? 1 : 1 + headroom));
  const enough = Math.ceil(planned / (good * (1 + step)));
  if (step >= tuning.roomyStep && !explained && !bad && !judgement.saturated[index] && enough < most) {
    const why = (): string =>
      `the model wants more, but for ${figure(planned)} calls a second, each replica may take ${figure(good * (1 + step))}`;
    return { heldBy: 'ProvenLoad', ceiling: Math.max(current, enough), why };
  }
  const why = (): string =>
    `its load is known to need ${neededOf(terms, index)} replicas, and growthLimit allows ${limit} times that`;
  return { heldBy: 'GrowthLimit', ceiling: Math.max(current, most), why };
}
