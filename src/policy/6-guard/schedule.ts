import type { Seconds } from '../../api/duration.js';
import { formatInstant } from '../../api/instant.js';
import type { RateLimit } from '../../api/scaling.js';
import { nextPeriod, type Schedule } from '../../api/schedules.js';
import { reachOf } from '../2-estimate/bracket.js';
import { callsAt } from '../3-forecast/proportion.js';
import { figure } from '../words.js';
import type { Bound, Case } from './guard.js';
import { allowance } from './rate-limit.js';

/** A decision may come late, and its write takes a moment. */
const SPARE: Seconds = 15;
/** `scaleUpLimit` never makes a tier start to grow earlier than this. */
const LONGEST_RAMP: Seconds = 6 * 3600;

/** The pods for a scheduled rate are ready when its period starts, and stay until it ends. It needs no metrics. */
export function schedule(situation: Case, index: number): Bound | undefined {
  const { spec, estimate, now } = situation;
  if (!spec.schedules || !estimate.demandKnown[index]) return undefined;
  const { podStartupTime, interval, scaleUpLimit } = spec.scaling;
  let highest: Bound | undefined;
  for (const entry of spec.schedules) {
    const start = nextPeriod(entry, now);
    const timeLeft = start - podStartupTime - interval - SPARE - now;
    if (timeLeft > (scaleUpLimit ? LONGEST_RAMP : 0)) continue;
    let floor = replicasFor(situation, entry, index);
    if (scaleUpLimit) floor = onTheWayTo(floor, scaleUpLimit, timeLeft / (1.05 * scaleUpLimit.period + interval));
    if (floor <= (highest?.floor ?? (timeLeft > 0 ? spec.tiers[index]!.minReplicas : 0))) continue;
    const why = (): string =>
      `schedule ${entry.name} asks to be ready for ${figure(entry.rate)} req/s from ${formatInstant(start)}`;
    highest = { heldBy: 'Schedule', floor, why, until: start + entry.duration };
  }
  return highest;
}

/** What the tier would be given if that rate were measured: the model's count, or more if the evidence asks for it. */
function replicasFor(situation: Case, { rate }: Schedule, index: number): number {
  const { spec, judgement, estimate, sizer } = situation;
  // The last healthy rates outlast an outage of the metrics.
  const { requests, tiers } = judgement.memory.health;
  const calls = spec.tiers.map(({ visits }, at) =>
    callsAt(rate, { requests: requests?.mean, calls: tiers[at]!.calls?.mean }, visits),
  );
  const proposed = sizer.cheapestFor(calls).replicas[index]!;
  if (!judgement.reading.watchesUsers) return proposed;
  const mostCalls = reachOf(estimate.memory.brackets[index]!) ?? Infinity;
  return Math.min(Math.max(proposed, Math.ceil(calls[index]! / mostCalls)), spec.tiers[index]!.maxReplicas);
}

/** The fewest replicas from which the limit still lets a tier reach `goal` in so many periods. */
function onTheWayTo(goal: number, limit: RateLimit, periods: number): number {
  let count = goal;
  for (let left = periods; left > 0 && count > 1; left--) {
    const next = count;
    count = Math.max(1, Math.min(next - (limit.replicas ?? 0), Math.floor(next / (1 + (limit.percent ?? 0) / 100))));
    if (count + allowance(limit, count) < next) count++;
  }
  return count;
}
