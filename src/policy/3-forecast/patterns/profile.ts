/** The usual value of something at each time of an hour, a day or a week. Times are in minutes of Unix time. */

export interface Profile {
  readonly slotLength: number;
  /** By slot; 0 where nothing has been seen. */
  readonly means: readonly number[];
  /** The slot in hand, counted from 1970, and its values so far. */
  readonly slot: number;
  readonly sum: number;
  readonly count: number;
  /** How many slots have been filled in all. */
  readonly filled: number;
}

/** A slot's mean covers about this many cycles. */
const CYCLES = 5;

export function blankProfile(period: number, slotLength: number): Profile {
  return { slotLength, means: Array<number>(period / slotLength).fill(0), slot: 0, sum: 0, count: 0, filled: 0 };
}

export function withValue(profile: Profile, minute: number, value: number): Profile {
  const { slotLength, sum, count } = profile;
  let { means, filled } = profile;
  const slot = Math.floor(minute / slotLength);
  if (slot === profile.slot) return { slotLength, means, slot, sum: sum + value, count: count + 1, filled };
  if (count > 0) {
    const index = profile.slot % means.length;
    const old = means.at(index)!;
    const share = old === 0 ? 1 : 1 / Math.min(Math.floor(filled / means.length) + 1, CYCLES);
    means = means.with(index, tidy(old + share * (sum / count - old)));
    filled++;
  }
  return { slotLength, means, slot, sum: value, count: 1, filled };
}

export function usualAt({ means, slotLength }: Profile, minute: number): number {
  return means.at(Math.floor(minute / slotLength) % means.length)!;
}

/** How many cycles the means are worth. */
export function cyclesIn({ filled, means }: Profile): number {
  return Math.min(filled / means.length, 2 * CYCLES - 1);
}

/** More figures than this would only be noise to keep. */
export function tidy(value: number): number {
  return Number(value.toPrecision(4));
}
