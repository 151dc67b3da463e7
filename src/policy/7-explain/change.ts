/** Says why a tier's count changes. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Level } from '../4-solve/sizer.js';
import type { Bound } from '../5-guard/guard.js';
import { figure } from '../words.js';
import type { Outcome } from './outcome.js';

/** `replicas` is the count before, and `guard` the one that binds. */
export function whyChanged(outcome: Outcome, guard: Bound | undefined, index: number, replicas: number): string {
  const { situation, desired, allocation } = outcome;
  const { spec, observation, sizer, forecast } = situation;
  const { minReplicas, maxReplicas } = spec.tiers[index]!;
  const count = desired[index]!;
  if (replicas < minReplicas && count === minReplicas) return `minReplicas is ${minReplicas}`;
  if (replicas > maxReplicas && count === maxReplicas) return `maxReplicas is ${maxReplicas}`;
  if (guard && count > Math.max(replicas, allocation.counts[index]!)) return guard.why();
  if (situation.standings[index]!.lacks) return 'the last recommendation stands until there is data';

  const before = desired.map((other, at) => observation.tiers[at]!.replicas || other);
  const held = guard ? `; ${guard.heldBy}: ${guard.why()}` : '';
  const effectAt = (level: Level): string => {
    const [rate, measured] = [forecast.requests[level], forecast.requests.measured];
    const load =
      rate === measured ? `${figure(rate)} req/s` : `the planned ${figure(rate)} req/s (${figure(measured)} now)`;
    const effect = changeOfTime(sizer.time(level, before), sizer.time(level, desired));
    return `at ${load}, ${effect} (SLA ${formatDuration(spec.sla.responseTime)})${held}`;
  };
  if (count < replicas) return effectAt(allocation.level);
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
