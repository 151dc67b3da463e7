/** The requests of a run. They are drawn once, so every copy gets the same work at the same moments. */
import type { Seconds } from '../../src/api/duration.js';
import { exponential, seeded, type Random } from '../../testbed/random.js';
import type { Call } from './call.js';
import { TIERS } from './scenario.js';

export const FULL_MINUTES = 28;

/** Joined by straight lines: level, a slow rise, a surge of 60% within 15 seconds, a fall, and level again. */
const PROFILE: readonly [minute: number, rate: number][] = [
  [0, 20],
  [6, 20],
  [12, 40],
  [15, 40],
  [15.25, 64],
  [19, 64],
  [22, 20],
  [FULL_MINUTES, 20],
];
const PEAK_RATE = Math.max(...PROFILE.map(([, rate]) => rate));

export interface Arrival {
  readonly time: Seconds;
  readonly call: Call;
}

/** User requests a second. A run that is shorter than the full one goes through the same profile faster. */
export function offeredRate(time: Seconds, duration: Seconds): number {
  const minute = Math.min(time / duration, 1) * FULL_MINUTES;
  const next = PROFILE.findIndex(([at], index) => index > 0 && at >= minute);
  const [[from, fromRate], [to, toRate]] = [PROFILE[next - 1]!, PROFILE[next]!];
  return fromRate + ((toRate - fromRate) * (minute - from)) / (to - from);
}

/** A Poisson stream that follows the profile, made by thinning one at the peak rate. */
export function* arrivals(duration: Seconds, seed: number): Generator<Arrival> {
  const random = seeded(seed);
  for (let time = 0; (time += exponential(random, 1 / PEAK_RATE)) < duration;) {
    if (random() * PEAK_RATE < offeredRate(time, duration)) yield { time, call: callTo(0, random) };
  }
}

function callTo(index: number, random: Random): Call {
  const { serviceDemand, visits } = TIERS[index]!;
  const length = (TIERS[index + 1]?.visits ?? 0) / visits;
  return { work: exponential(random, serviceDemand), calls: Array.from({ length }, () => callTo(index + 1, random)) };
}
