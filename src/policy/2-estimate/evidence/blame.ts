/** Finds where a rise in the response time comes from. Each tier's observed time includes that of its callees. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import { callersOf } from '../../../estimator/own-time.js';
import { hasCalls } from '../../../solver/graph/calls.js';
import type { Reading } from '../../1-judge/reading.js';

/**
 * For each tier, how much its own time has risen for one user request: the rise in its time, less that in its callees'.
 * `rises` are for one call, and undefined where the time is not measured.
 */
export function ownRises(
  spec: Spec,
  reading: Reading,
  rises: readonly (Seconds | undefined)[],
): (Seconds | undefined)[] {
  const { tiers } = spec;
  if (hasCalls(tiers)) {
    const byName = new Map(tiers.map(({ name }, index) => [name, rises[index] ?? 0]));
    return tiers.map(({ calls = [], visits }, index) => {
      if (rises[index] === undefined) return undefined;
      const inCallees = calls.reduce(
        (sum, call) => sum + (call.async ? 0 : (call.times ?? 1) * byName.get(call.tier)!),
        0,
      );
      return visits * Math.max(0, rises[index] - inCallees);
    });
  }
  // Nothing says who calls whom, but a callee takes less of a request's time than its caller.
  const total = (index: number): Seconds =>
    index === 0 ? Infinity : tiers[index]!.visits * (reading.tiers[index]!.time ?? 0);
  const own: (Seconds | undefined)[] = tiers.map(() => undefined);
  let inCallees = 0;
  for (const index of [...tiers.keys()].sort((one, other) => total(one) - total(other))) {
    if (rises[index] === undefined) continue;
    own[index] = Math.max(0, tiers[index]!.visits * rises[index] - inCallees);
    inCallees += own[index];
  }
  return own;
}

/** With fewer calls in flight than this in each pod, not even a single worker has much of a queue. */
const LEAST_IN_FLIGHT = 0.5;

/**
 * For each tier, the most of a rise in the end-to-end time that can be its doing: its own, and what its callers may be
 * showing for it. All of it, if the tier's time is not measured.
 */
export function blameFor(
  spec: Spec,
  reading: Reading,
  rise: Seconds,
  own: readonly (Seconds | undefined)[],
): Seconds[] {
  const unclaimed = Math.max(
    0,
    own.reduce<Seconds>((rest, part) => rest - (part ?? 0), rise),
  );
  return reading.tiers.map(({ calls = 0, time, pods }, index) => {
    if (own[index] === undefined || time === undefined || !pods) return rise;
    if ((calls * time) / pods.mean < LEAST_IN_FLIGHT) return Math.min(rise, own[index]);
    const callers = callersOf(spec, index);
    const shown = callers.length === 0 ? [unclaimed] : callers.map((caller) => own[caller] ?? unclaimed);
    return Math.min(rise, own[index] + Math.max(...shown));
  });
}
