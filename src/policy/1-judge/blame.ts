/** Which tiers a rise in the response time may come from. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { calleeTimes, callersOf } from '../../estimator/own-time.js';
import { hasCalls } from '../../solver/graph/calls.js';
import type { Judgement } from './judge.js';

/** A tier has a part in a rise if it can account for this share of the largest. */
const SHARE = 0.25;
/** With fewer calls in flight than this in each pod, not even a single worker has much of a queue. */
const LEAST_IN_FLIGHT = 0.2;

export interface Blame {
  /** The tier whose own time rose the most, with that time for one call as it usually is and as it is now. */
  readonly slowest: { readonly index: number; readonly usual: Seconds; readonly time: Seconds } | undefined;
  /** By tier, whether it is busy enough for a queue, and whether the signs also point to it. With no signs, they point to all. */
  readonly possible: readonly boolean[];
  readonly suspects: readonly boolean[];
}

export function blameOf(spec: Spec, { reading, health, saturated }: Judgement): Blame {
  const ownOf = (times: Seconds[]): Seconds[] =>
    calleeTimes(spec, times).map((inCallees, index) => Math.max(0, times[index]! - inCallees));
  const usual = ownOf(health.tiers.map(({ time = 0 }) => time));
  const present = ownOf(reading.tiers.map(({ time = 0 }) => time));
  const rises = spec.tiers.map(({ visits }, index) => visits * (present[index]! - usual[index]!));
  const largest = Math.max(...rises);
  const located = largest > SHARE * Math.max(0, (reading.time ?? 0) - (health.time ?? 0));
  const rose = rises.map((rise) => located && rise >= SHARE * largest);

  const possible = reading.tiers.map(({ calls = 0, time, pods }, index) => {
    const callTime = time ?? (reading.time ?? Infinity) / spec.tiers[index]!.visits;
    const mayQueue = (calls * callTime) / (pods?.mean ?? 1) >= LEAST_IN_FLIGHT;
    return saturated[index]! || mayQueue;
  });
  const suspects = possible.map((isPossible, index) => {
    // The queue for a tier's workers is often left out of its own metrics, and then shows as its caller's time.
    const callerRose = hasCalls(spec.tiers) ? callersOf(spec, index).some((caller) => rose[caller]) : index > 0;
    return saturated[index]! || (isPossible && (located ? rose[index]! || callerRose : !saturated.includes(true)));
  });
  const index = rises.indexOf(largest);
  return { slowest: located ? { index, usual: usual[index]!, time: present[index]! } : undefined, possible, suspects };
}
