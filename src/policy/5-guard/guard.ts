/** The shape of a guard, and how the bounds that guards give become one count. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Estimate } from '../2-estimate/estimate.js';
import type { Forecast } from '../3-forecast/forecast.js';
import type { Sizer } from '../4-solve/sizer.js';
import type { Standing } from '../4-solve/standing.js';
import type { Hold, Observation } from '../types.js';

/** All that is known before the counts are chosen. */
export interface Situation {
  readonly spec: Spec;
  readonly observation: Observation;
  readonly judgement: Judgement;
  readonly estimate: Estimate;
  readonly forecast: Forecast;
  readonly standings: readonly Standing[];
  readonly sizer: Sizer;
  readonly now: Seconds;
}

export interface Bound {
  readonly heldBy: Hold;
  readonly floor?: number;
  readonly ceiling?: number;
  /** Whether the floor just spaces out a tier's way down, rather than doubting that it can shrink. */
  readonly onlySlows?: boolean;
  /** For someone who has not read the manual. Most bounds do not bind, so the words are made only when asked for. */
  readonly why: () => string;
  /** When it lapses, if that is a matter of time. */
  readonly until?: Seconds | undefined;
}

/** Gives a floor or a ceiling for the tier at `index`, or nothing. */
export type Guard = (situation: Situation, index: number) => Bound | undefined;

/** Where two bounds conflict, the later wins. */
export function within(bounds: readonly Bound[], count: number): number {
  return bounds.reduce((kept, { floor = 0, ceiling = Infinity }) => Math.min(Math.max(kept, floor), ceiling), count);
}

/** The last bound that keeps the count from where it would otherwise be: as low as `least`, or as high as `most`. */
export function binding(bounds: readonly Bound[], count: number, least: number, most: number): Bound | undefined {
  return bounds.findLast(
    ({ floor, ceiling }) =>
      (floor === count && (count > least || ceiling === count)) || (ceiling === count && count < most),
  );
}
