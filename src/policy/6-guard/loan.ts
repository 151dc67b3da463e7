import { deadlineOf } from '../5-borrow/loan.js';
import { loanInWords } from '../5-borrow/words.js';
import type { Bound, Case } from './guard.js';

/** Keeps the replicas that are on trial, and takes back those that did not help, whatever else would keep them a while. */
export function loan({ judgement, standings, sizer, borrowing, tuning }: Case, index: number): Bound | undefined {
  const { terms, memory } = borrowing;
  const { loan: present } = memory;
  const { incident, saturated } = judgement;
  const { current } = standings[index]!;
  if (!incident) return undefined;
  if (!present || present.stage === 'Returning') {
    const why = (): string => `${incident.message}, so nothing is scaled down`;
    return saturated.includes(true) ? { heldBy: 'ResponseTimeHigh', floor: current, why } : undefined;
  }
  const why = (): string => loanInWords(present, terms, index);
  const until = present.stage === 'Keeping' ? present.since + tuning.retryAfter : deadlineOf(present, terms);
  if (present.stage !== 'Futile')
    return { heldBy: 'ResponseTimeHigh', floor: Math.max(present.counts[index]!, current), why, until };
  if (present.readyAt !== undefined || !present.counts[index]) return undefined;
  // A tier that has never been healthy has no home to trust over the model.
  const asked = terms.proven[index] ? 0 : sizer.optimum('planned').replicas[index]!;
  return { heldBy: 'Loan', ceiling: Math.max(terms.home[index]!, asked), why, until };
}
