import { provenOf } from '../2-estimate/bracket.js';
import { figure } from '../words.js';
import type { Bound, Case } from './guard.js';

/** A replica is given no more calls than one has been seen to handle, plus one small step. */
export function provenLoad({ estimate, floors, borrowing }: Case, index: number): Bound | undefined {
  const floor = floors[index];
  if (!floor) return undefined;
  const { count, basis, cpu } = floor;
  const bracket = estimate.memory.brackets[index]!;
  if (cpu)
    return {
      heldBy: 'ProvenLoad',
      floor: count,
      why: () => `fewer could not give the ${figure(cpu)} cores that it uses`,
    };
  if (!basis) {
    const why = (): string => 'it has not yet been seen healthy under load, so there is no evidence for fewer replicas';
    return { heldBy: 'ProvenLoad', floor: count, why };
  }
  const sum = (): string => `for ${figure(basis.calls)} calls a second, each replica may take ${figure(basis.reach)}`;
  if (basis.reach === bracket.bad?.load) {
    const why = (): string => `${sum()}: the SLA was missed or errors rose after a scale-down beyond that`;
    return { heldBy: 'Undo', floor: count, why, until: bracket.bad.until };
  }
  const seen = (): string => `one has been seen healthy at up to ${figure(provenOf(bracket)!)}`;
  if (bracket.returning && borrowing.memory.loan?.stage === 'Returning') {
    const why = (): string =>
      `borrowed replicas are being returned in steps; ${sum()}, as ${seen()} since the incident`;
    return { heldBy: 'Loan', floor: count, why };
  }
  const why = (): string => `${sum()}: ${seen()}${bracket.step > 0 ? '' : ', too near the SLA to go further'}`;
  return { heldBy: 'ProvenLoad', floor: count, why };
}
