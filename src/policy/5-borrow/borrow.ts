/** The fifth stage: replicas that no model asks for, borrowed to find out whether they help. */
import type { Seconds } from '../../api/duration.js';
import { NO_LOAN, type LoanNews } from '../2-estimate/evidence.js';
import type { Situation } from '../4-solve/situation.js';
import { anchorAfter, homeOf, knownLoadOf, type Anchor } from './anchor.js';
import { advance, isBetterAtHome, type Loan } from './loan.js';
import type { Terms } from './trial.js';

export interface BorrowMemory {
  readonly anchors: readonly (Anchor | undefined)[];
  readonly loan: Loan | undefined;
  /** By tier, one less than the fewest replicas that did harm. */
  readonly ceilings: readonly (Ceiling | undefined)[];
}

export interface Ceiling {
  readonly count: number;
  readonly until: Seconds;
}

const HEEDED_WINDOWS = 4;

export const NOTHING_BORROWED: BorrowMemory = { anchors: [], loan: undefined, ceilings: [] };

export interface Borrowing {
  readonly terms: Terms;
  readonly memory: BorrowMemory;
}

export function borrow(situation: Situation, before: BorrowMemory): Borrowing {
  const { judgement, now, tuning } = situation;
  const anchors = before.loan
    ? before.anchors
    : before.anchors.map((anchor, index) => anchorAfter(anchor, situation, index));
  const home = anchors.map((anchor, index) => homeOf(anchor, situation, index));
  const standing = before.ceilings.map((ceiling) => (ceiling && now < ceiling.until ? ceiling : undefined));
  // A count that did harm is not tried for a blip. For trouble that lasts it may still be the cure.
  const heeded = now - (judgement.incident?.since ?? now) < HEEDED_WINDOWS * judgement.reading.window;
  const terms: Terms = {
    ...situation,
    home,
    proven: anchors.map((anchor, index) => knownLoadOf(anchor, situation, index)),
    highs: anchors.map((anchor) => anchor?.high?.count ?? 0),
    harmless: standing.map((ceiling, index) =>
      heeded && ceiling ? Math.floor((home[index]! + ceiling.count) / 2) : Infinity,
    ),
  };
  const loan = judgement.reading.ratesOnly ? undefined : advance(before.loan, terms);

  // Replicas did harm if things got better without them. If they had not made things worse, that may be chance.
  const control = before.loan?.stage === 'Futile' && before.loan.readyAt === undefined ? before.loan : undefined;
  const cured =
    control &&
    (!loan || loan.readyAt !== undefined) &&
    control.verdict !== 'NotReady' &&
    isBetterAtHome(control, terms);
  const until = now + (control?.verdict === 'Harmed' ? tuning.harmMemory : tuning.retryAfter);
  const ceilings = standing.map((ceiling, index) => {
    const tried = cured ? control.counts[index]! : 0;
    return tried > home[index]! ? { count: tried - 1, until } : ceiling;
  });
  return { terms, memory: { anchors, loan, ceilings } };
}

export function newsOf({ loan, anchors }: BorrowMemory): LoanNews {
  if (!loan || loan.stage === 'Returning') return NO_LOAN;
  if (loan.stage === 'Futile') {
    const atHome = loan.readyAt !== undefined;
    return { loadsBefore: [], futile: atHome && loan.verdict !== 'Harmed', atHome };
  }
  return { ...NO_LOAN, loadsBefore: anchors.map((anchor, index) => (loan.counts[index] ? anchor?.load : undefined)) };
}
