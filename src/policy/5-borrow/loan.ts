/**
 * A missed SLA may come from a queue that the model does not know of, which replicas fix, or from a slow dependency,
 * which they do not. Only a trial can tell, and whatever follows one may be chance. So its replicas are a loan.
 */
import type { Seconds } from '../../api/duration.js';
import type { LOAN_STAGES, LOAN_VERDICTS } from '../../api/learned.js';
import { FAR_OVER, shows } from '../1-judge/judge.js';
import { isMore, NOTICEABLE } from '../1-judge/overload.js';
import type { Counts } from '../4-solve/sizer.js';
import { compare, harmOf, isRecovering, mayLackCapacity, type Harm } from './harm.js';
import { bold, countsBefore, grown, higher, type Growth, type Terms } from './trial.js';

export interface Loan {
  /**
   * `Trying` more replicas; `Futile`, back at home; `Keeping` replicas that help, though not enough; or `Returning` them
   * in steps, since the incident is over.
   */
  readonly stage: (typeof LOAN_STAGES)[number];
  readonly since: Seconds;
  /** The counts of the latest trial; 0 for a tier that it left alone. */
  readonly counts: Counts;
  /** When they were all ready. In `Futile`, it is set once giving them back has been judged. */
  readonly readyAt: Seconds | undefined;
  /** What the present is compared with: how things stood before this stage. */
  readonly before: Harm;
  /**
   * What came of the replicas; undefined until that is known. They `Helped` if things got
   * worse without them and better with them again, and are `Unrelated` if things only got worse.
   */
  readonly verdict: (typeof LOAN_VERDICTS)[number] | undefined;
}

/** In start-up times. Pods that take longer are not waited for. */
const PATIENCE = 6;

/** When the readings will be of this stage's pods alone. */
export function deadlineOf({ stage, since, readyAt }: Loan, { spec, judgement: { reading } }: Terms): Seconds {
  const waiting = stage === 'Trying' ? PATIENCE * Math.max(spec.scaling.podStartupTime, reading.window / 2) : 0;
  return (readyAt ?? since + waiting) + reading.lag + reading.span;
}

export function advance(loan: Loan | undefined, terms: Terms): Loan | undefined {
  const { judgement } = terms;
  if (!judgement.reading.applied) return undefined;
  if (!judgement.incident) return loan && repay(loan, terms);
  if (loan?.stage === 'Futile') return watchAtHome(loan, terms);
  if (!mayLackCapacity(judgement)) {
    // Calls that fail at once, on more pods than were last healthy, may be failing because of them.
    if (shows(judgement, 'ErrorsHigh') && isAboveHome(terms)) return goHome('Harmed', terms);
    // A trial that now and then meets the SLA has helped, whatever the reading at its deadline.
    if (loan?.stage !== 'Trying' || loan.readyAt === undefined) return loan;
    return {
      ...loan,
      before: { ...loan.before, time: Math.max(loan.before.time, NOTICEABLE ** 2 * terms.spec.sla.responseTime) },
    };
  }
  if (loan?.stage === 'Trying') return judgeTrial(loan, terms);
  if (loan?.stage === 'Keeping') return keep(loan, terms);
  return firstTrial(terms, loan !== undefined) ?? loan;
}

function staged(stage: Loan['stage'], counts: Counts, verdict: Loan['verdict'], { judgement, now }: Terms): Loan {
  return { stage, since: now, counts, readyAt: undefined, before: harmOf(judgement), verdict };
}

function isAboveHome({ standings, home }: Terms): boolean {
  return standings.some(({ ready }, index) => ready > home[index]!);
}

function firstTrial(terms: Terms, inDebt: boolean = false): Loan | undefined {
  const { spec, judgement, estimate, home, now, tuning } = terms;
  const { reading, incident } = judgement;
  const farOver = (reading.time ?? 0) > FAR_OVER * spec.sla.responseTime;
  // Undoing a step does not clear the backlog that it left.
  const undone = estimate.memory.brackets.some(({ bad }) => bad && bad.since >= incident!.since);
  const overloaded = judgement.overloaded || (farOver && undone && !inDebt);
  // A single slow reading passes through the window by itself. One that borrowed replicas did not prevent is likely a blip.
  const windows = overloaded ? 0 : inDebt ? 2 : farOver ? 1 / 2 : 1;
  if (now - incident!.since < windows * reading.window) return undefined;
  const counts = grown(terms, countsBefore(terms, true), overloaded ? bold(terms) : { factor: tuning.firstTrial });
  const borrows = counts.some((count, index) => count > home[index]!) || isAboveHome(terms);
  return borrows ? staged('Trying', counts, undefined, terms) : undefined;
}

/** Undefined if no tier can grow. */
function nextTrial({ counts, verdict }: Loan, terms: Terms, growth: Growth): Loan | undefined {
  const ready = terms.judgement.reading.tiers.map(
    ({ unready }, index) => terms.standings[index]!.ready / (1 - unready),
  );
  const more = higher(counts, grown(terms, ready, growth));
  const grows = more.some((count, index) => count > Math.max(counts[index]!, ready[index]!));
  return grows ? staged('Trying', more, verdict, terms) : undefined;
}

function judgeTrial(loan: Loan, terms: Terms): Loan {
  const { judgement, now, tuning } = terms;
  const { reading, overloaded } = judgement;
  const { counts, before, readyAt, verdict } = loan;
  const harm = harmOf(judgement);

  // Until the readings are of the new pods, the trouble may still show itself to be an overload.
  if (overloaded && now <= (readyAt ?? now) + reading.lag) {
    const bolder = higher(counts, grown(terms, countsBefore(terms, false), bold(terms)));
    if (bolder.some((count, index) => count > tuning.firstTrial * counts[index]!))
      return { ...loan, counts: bolder, readyAt: undefined };
  }
  const isDue = now >= deadlineOf(loan, terms) && !isRecovering(judgement);
  if (readyAt === undefined) {
    if (isDue) return goHome('NotReady', terms);
    const worst = { ...harm, time: Math.max(harm.time, before.time), errors: Math.max(harm.errors, before.errors) };
    return { ...loan, readyAt: isReady(loan, terms) ? now : undefined, before: worst };
  }

  // When every new pod is at once as full as the old ones, there is no need to wait out the window.
  const stillFull =
    overloaded && isMore(harm.requests, before.requests, reading) && harm.time >= tuning.lessHarm * before.time;
  const again = bold(terms, judgement.saturated.includes(true) ? tuning.overloadTrial : tuning.boost, true);
  const credited: Loan = { ...loan, verdict: verdict && 'Helped' };
  const early = stillFull && now - readyAt >= reading.lag + reading.window / 2 && nextTrial(credited, terms, again);
  if (early || !isDue) return early || loan;

  const change = compare(harm, before, terms);
  if (change < 0 && verdict !== 'NoChange') return goHome('Harmed', terms);
  if (change > 0) return nextTrial(credited, terms, { factor: tuning.nextTrial }) ?? conclude(credited, terms);
  // Trouble that got worse without the replicas too is growing by itself. Otherwise they may have gone to the wrong tiers.
  const growth = change < 0 ? bold(terms) : { factor: tuning.firstTrial, among: counts.map((count) => count === 0) };
  return nextTrial(loan, terms, growth) ?? conclude(loan, terms);
}

/** With nothing more to try, replicas stay only if they have been seen to matter both going and coming. */
function conclude({ counts, verdict }: Loan, terms: Terms): Loan {
  if (verdict === 'Helped') return staged('Keeping', counts, verdict, terms);
  return goHome(verdict ? 'Unrelated' : 'NoChange', terms);
}

function isReady({ counts, since }: Loan, { spec, judgement, standings, now }: Terms): boolean {
  return judgement.reading.tiers.every(({ workload, unready }, index) =>
    workload.readyReplicas === undefined
      ? now - since >= spec.scaling.podStartupTime
      : standings[index]!.ready >= Math.floor(counts[index]! * (1 - unready)),
  );
}

/** Whoever asked for the replicas above home, they are all put to the test. */
function goHome(verdict: Loan['verdict'], terms: Terms): Loan {
  const counts = terms.standings.map(({ replicas }, index) => (replicas > terms.home[index]! ? replicas : 0));
  return staged('Futile', counts, verdict, terms);
}

/** Going home is the control. If it makes things worse, the replicas may have been of use after all. */
function watchAtHome(loan: Loan, terms: Terms): Loan {
  const { judgement, now, tuning } = terms;
  const harm = harmOf(judgement);
  const change = compare(harm, loan.before, terms);
  if (loan.readyAt === undefined) {
    // At first the window still fills with what the replicas did.
    if (loan.verdict === 'Harmed' && now <= loan.since + judgement.reading.lag + judgement.reading.window / 2)
      return { ...loan, before: { ...loan.before, errors: Math.max(harm.errors, loan.before.errors) } };
    if (now < deadlineOf(loan, terms) || isRecovering(judgement)) return loan;
    const mayRetake = loan.verdict !== 'Unrelated' && loan.verdict !== 'NotReady';
    if (change < 0 && mayRetake && mayLackCapacity(judgement)) return staged('Trying', loan.counts, 'NoChange', terms);
    const verdict = loan.verdict === 'Harmed' && !isBetterAtHome(loan, terms) ? 'NoChange' : loan.verdict;
    return { ...loan, readyAt: loan.since, before: harm, verdict };
  }
  // The model may have added replicas since, and they too may do harm.
  const isWorse = change < 0 && (harm.errors > loan.before.errors || harm.time > NOTICEABLE ** 2 * loan.before.time);
  if (isWorse && isAboveHome(terms) && !judgement.overloaded) return goHome('Harmed', terms);
  // A narrow miss is soon tried again, since noise may have hidden what the replicas did.
  const isNarrow = harm.time < NOTICEABLE ** 2 * terms.spec.sla.responseTime && loan.verdict === 'NoChange';
  const deservesRetry =
    harm.time > FAR_OVER * loan.before.time || now - loan.since >= tuning.retryAfter / (isNarrow ? 10 : 1);
  return (deservesRetry && mayLackCapacity(judgement) && firstTrial(terms)) || loan;
}

export function isBetterAtHome({ before }: Loan, terms: Terms): boolean {
  return terms.judgement.signs.length === 0 || compare(harmOf(terms.judgement), before, terms) > 0;
}

/** Replicas that are kept through an incident are put to the test again whenever it changes. */
function keep(loan: Loan, terms: Terms): Loan {
  const { judgement, now, tuning } = terms;
  const harm = harmOf(judgement);
  if (now < deadlineOf(loan, terms)) return { ...loan, before: harm };
  if (isRecovering(judgement)) return loan;
  const changed = compare(harm, loan.before, terms) !== 0;
  const more = changed && judgement.overloaded && nextTrial(loan, terms, bold(terms));
  return more || (changed || now - loan.since >= tuning.retryAfter ? goHome('NoChange', terms) : loan);
}

/** The brackets take the replicas back step by step. The loan ends when the rest are at home, or the model's own. */
function repay(loan: Loan, { standings, sizer, home, now, tuning }: Terms): Loan | undefined {
  const asked = sizer.optimum('planned').replicas;
  const owes = standings.some(
    ({ replicas }, index) => loan.counts[index] && replicas > Math.max(home[index]!, asked[index]!),
  );
  if (!owes || loan.stage === 'Futile') return undefined;
  if (loan.stage !== 'Returning') return { ...loan, stage: 'Returning', since: now };
  return now - loan.since < tuning.keepAfter ? loan : undefined;
}
