import type { Proposal } from '../4-solve/allocate.js';
import type { Counts } from '../4-solve/sizer.js';
import type { Case } from '../6-guard/guard.js';

/** All that a decision came to, from which it is explained. */
export interface Outcome {
  readonly situation: Case;
  readonly proposal: Proposal;
  /** The steps' counts; a tier with none has its minimum. */
  readonly desired: Counts;
  /** At the measured rate. */
  readonly loads: readonly number[];
}
