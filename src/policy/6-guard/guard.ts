/** The shape of a guard, and how the bounds that guards give become one count. */
import type { Seconds } from '../../api/duration.js';
import type { Situation } from '../4-solve/situation.js';
import type { Borrowing } from '../5-borrow/borrow.js';
import type { Hold } from '../types.js';

/** All that is known before the counts are chosen. */
export interface Case extends Situation {
  readonly borrowing: Borrowing;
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
export type Guard = (situation: Case, index: number) => Bound | undefined;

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
