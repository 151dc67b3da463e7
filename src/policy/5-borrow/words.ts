/** A loan, for someone who has not read the manual. */
import { formatDuration } from '../../api/duration.js';
import { blameOf } from '../1-judge/blame.js';
import { figure, percentage } from '../words.js';
import type { Loan } from './loan.js';
import type { Terms } from './trial.js';

/** From this share of its CPU, a tier's time must fall when it gets more pods, unless they are given no calls. */
const BUSY = 0.75;

/** What is wrong, and in which tier. */
export function troubleInWords({ spec, judgement }: Terms): string {
  const { slowest } = blameOf(spec, judgement);
  const where =
    slowest &&
    `; the time in ${spec.tiers[slowest.index]!.name} ${slowest.usual > 0 ? `rose from ${formatDuration(slowest.usual)} to` : 'is'} ${formatDuration(slowest.time)}`;
  return (judgement.incident?.message ?? 'the incident is over') + (where ?? '');
}

/** With `index`, it speaks of that tier alone. */
export function loanInWords(loan: Loan, terms: Terms, index?: number): string {
  const { spec, home } = terms;
  const tried = spec.tiers.flatMap(({ name }, at) =>
    loan.counts[at]! > home[at]! ? `${name} ${loan.counts[at]} in place of ${home[at]}` : [],
  );
  const counts = tried.length > 0 ? ` (${tried.join(', ')})` : '';
  const trouble = troubleInWords(terms);
  if (loan.stage === 'Futile') return `${verdictInWords(loan, terms, counts)}; ${trouble}`;
  if (loan.stage === 'Returning')
    return `the incident is over, so the borrowed replicas${counts} are being returned in steps`;
  if (index !== undefined && !loan.counts[index])
    return `${trouble}, so replicas are borrowed for another tier${counts}`;
  if (loan.stage === 'Keeping')
    return `${trouble}; the borrowed replicas${counts} help, though not enough, and are kept`;
  const purpose = !loan.verdict
    ? 'to see whether they help'
    : loan.verdict === 'Helped'
      ? 'while they help'
      : 'again, since things got worse without them';
  return `${trouble}, so replicas are borrowed ${purpose}${counts}`;
}

function verdictInWords(
  { verdict, before, counts: tried }: Loan,
  { spec, judgement, home }: Terms,
  counts: string,
): string {
  if (verdict === 'NotReady')
    return `the borrowed replicas${counts} did not become ready, and were given back; look at their events`;
  if (verdict === 'Harmed') {
    const failing = before.errors > 0 ? ` and ${percentage(before.errors)} failed` : '';
    return `with more replicas${counts} things got worse: requests took ${formatDuration(before.time)}${failing}, so they were given back; look for a limit on connections, or contention`;
  }
  const { tiers } = judgement.reading;
  const pinned = tiers.findIndex(({ cpu = 0, cores }, at) => tried[at]! > home[at]! && cpu >= BUSY * home[at]! * cores);
  const hint =
    pinned < 0
      ? 'a slow dependency, a lock, or new pods that get no traffic'
      : `long-lived connections: ${spec.tiers[pinned]!.name} uses ${figure(tiers[pinned]!.cpu!)} cores, and its new pods may get no traffic`;
  return `more replicas${counts} did not help, and were given back; look for ${hint}`;
}
