/** Says why a tier's count changes. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Rate } from '../4-solve/sizer.js';
import { loanInWords } from '../5-borrow/words.js';
import type { Bound } from '../6-guard/guard.js';
import { figure } from '../words.js';
import type { Outcome } from './outcome.js';

/** `replicas` is the count before, and `guard` the one that binds. */
export function whyChanged(
  outcome: Outcome,
  bounds: readonly Bound[],
  guard: Bound | undefined,
  index: number,
  replicas: number,
): string {
  const { situation, desired, proposal } = outcome;
  const { spec, judgement, sizer, forecast } = situation;
  const { minReplicas, maxReplicas } = spec.tiers[index]!;
  const count = desired[index]!;
  if (replicas < minReplicas && count === minReplicas) return `minReplicas is ${minReplicas}`;
  if (replicas > maxReplicas && count === maxReplicas) return `maxReplicas is ${maxReplicas}`;
  const held = guard ? `; ${guard.heldBy}: ${guard.why()}` : '';
  // A ceiling causes no growth, and a floor no fall. They only say where it stopped.
  const cause =
    count > replicas
      ? bounds.findLast(
          ({ floor = 0 }) => floor >= count && floor > situation.sizer.optimum('planned').replicas[index]!,
        )
      : bounds.findLast(({ ceiling }) => ceiling === count);
  if (cause) return cause.why() + (guard && guard !== cause ? held : '');
  const { loan } = situation.borrowing.memory;
  if (count < replicas && loan?.counts[index]) return loanInWords(loan, situation.borrowing.terms);
  if (situation.standings[index]!.lacks) return 'the last recommendation stands until there is data';

  const before = desired.map((other, at) => judgement.reading.tiers[at]!.workload.replicas || other);
  const effectAt = (rate: Rate): string => {
    const [planned, measured] = [forecast.requests[rate], forecast.requests.measured];
    const load =
      planned === measured
        ? `${figure(planned)} req/s`
        : `the planned ${figure(planned)} req/s (${figure(measured)} now)`;
    const effect = changeOfTime(sizer.time(rate, before), sizer.time(rate, desired));
    return `at ${load}, ${effect} (SLA ${formatDuration(spec.sla.responseTime)})${held}`;
  };
  if (count < replicas) return effectAt(proposal.rate);
  if (!sizer.meets('measured', before)) return effectAt('measured');
  if (sizer.meets('needed', before)) return `this lets other tiers scale down and save more: ${effectAt('planned')}`;
  const surge =
    forecast.tiers[index]!.surge > 0 ? `a surge is due, as at this time of every ${forecast.surgeEvery}: ` : '';
  return surge + effectAt('needed');
}

function changeOfTime(before: Seconds, after: Seconds): string {
  if (after === Infinity) return 'the application is still overloaded';
  if (before === Infinity) return `this avoids an overload, and the response time is ${formatDuration(after)}`;
  const [from, to] = [formatDuration(before), formatDuration(after)];
  if (from === to) return `the response time stays at ${to}`;
  return `the response time ${after < before ? 'falls' : 'rises'} from ${from} to ${to}`;
}
