/** The sudden rises of the last weeks, and which of them are due again. Times are in whole minutes of Unix time. */
import type { Period } from '../../types.js';

export interface Surges {
  /** When each first showed, oldest first. */
  readonly minutes: readonly number[];
  /** How far the root of the rate rose above its usual level. */
  readonly rises: readonly number[];
  /**
   * The shortest period after which each was the third in a row; 0 if there is none. It then says nothing of longer
   * periods, or an hourly surge that has stopped would still be expected for days, as 24 daily ones.
   */
  readonly beats: readonly number[];
}

export interface DueSurge {
  readonly rise: number;
  readonly every: Period;
}

export const NO_SURGES: Surges = { minutes: [], rises: [], beats: [] };

export const HOUR = 60;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
export const PATTERN_MEMORY = 4 * WEEK;

/** Each period, and the most of its cycles that are looked at. */
const PERIODS = [
  { every: 'hour', period: HOUR, cycles: 168 },
  { every: 'day', period: DAY, cycles: 21 },
  { every: 'week', period: WEEK, cycles: 4 },
] as const;
const MOST_KEPT = 400;
/** A surge counts towards a pattern if it is at least this share of the pattern's size. */
const ALIKE = 0.5;
/** The size is that of the second largest of this many latest ones, so one incident does not set it. */
const SIZED_BY = 8;
/** A pattern is believed if surges at random times would form it less often than this. */
const COINCIDENCE = 0.001;
/** It has stopped once it has stayed away for this many of its usual gaps. */
const PATIENCE = 3;

export function withSurge({ minutes, rises, beats }: Surges, minute: number, rise: number): Surges {
  const cameAt = (time: number): boolean =>
    minutes.some((old, index) => Math.abs(old - time) <= 1 && rises[index]! >= ALIKE * rise);
  const beat = [HOUR, DAY].find((period) => cameAt(minute - period) && cameAt(minute - 2 * period)) ?? 0;

  let dropped = minutes[0]! < minute - PATTERN_MEMORY ? 0 : -1;
  // When the list is full, a steady hourly surge can best spare its oldest record.
  if (dropped < 0 && minutes.length >= MOST_KEPT) {
    dropped = Math.max(
      0,
      minutes.findIndex((old, index) => beats[index] === HOUR && old < minute - DAY),
    );
  }
  const added = (list: readonly number[], item: number): number[] =>
    list.filter((_, index) => index !== dropped).concat(item);
  return { minutes: added(minutes, minute), rises: added(rises, rise), beats: added(beats, beat) };
}

interface Span {
  readonly first: number;
  readonly last: number;
  /** For how many minutes the rate has been watched. */
  readonly watched: number;
}

/** The largest surge that is due to show within the span, with at least `leastChance`. */
export function dueSurge(surges: Surges, span: Span, leastChance: number): DueSurge | undefined {
  const { minutes, rises } = surges;
  const covered = minutes.length >= MOST_KEPT ? span.last - minutes[0]! : Math.min(span.watched, PATTERN_MEMORY);
  const spans = covered / (span.last - span.first + 1);
  let due: DueSurge | undefined;
  for (const { every, period, cycles } of PERIODS) {
    const earlier = earlierCycles(surges, span, period, cycles);
    for (let alike = earlier; alike.length >= 2;) {
      const [, rise = 0] = alike
        .slice(0, SIZED_BY)
        .map((surge) => surge.rise)
        .sort((one, other) => other - one);
      if (rise <= (due?.rise ?? 0)) break;
      const cyclesAgo = earlier.filter((surge) => surge.rise >= ALIKE * rise).map((surge) => surge.cyclesAgo);
      const byChance = rises.filter((other) => other >= ALIKE * rise).length / spans;
      if (isPattern(cyclesAgo, byChance, leastChance)) due = { rise, every };
      alike = alike.filter((surge) => surge.rise < ALIKE * rise);
    }
  }
  return due;
}

/** The largest surge of each earlier cycle that had one in the span, latest first. */
function earlierCycles(
  { minutes, rises, beats }: Surges,
  { first, last }: Span,
  period: number,
  cycles: number,
): { cyclesAgo: number; rise: number }[] {
  const found: { cyclesAgo: number; rise: number }[] = [];
  for (let index = minutes.length - 1; index >= 0; index--) {
    const cyclesAgo = Math.floor((last - minutes[index]!) / period);
    if (cyclesAgo > cycles) break;
    if (cyclesAgo < 1 || minutes[index]! + cyclesAgo * period < first) continue;
    if (beats[index]! > 0 && beats[index]! < period) continue;
    const later = found.at(-1);
    if (later?.cyclesAgo === cyclesAgo) later.rise = Math.max(later.rise, rises[index]!);
    else found.push({ cyclesAgo, rise: rises[index]! });
  }
  return found;
}

/**
 * Whether the latest few of these cycles, or more of them, are too many for chance and have not stopped. With a surge
 * in 2% of all spans, one in each of the last two cycles would be chance 0.08% of the time, and is believed.
 */
function isPattern(cyclesAgo: readonly number[], byChance: number, leastChance: number): boolean {
  let factorial = 1;
  for (let count = 2; count <= cyclesAgo.length; count++) {
    const cycles = cyclesAgo[count - 1]!;
    const expected = cycles * byChance;
    factorial *= count;
    const unlikely = count > expected && (expected ** count * Math.exp(-expected)) / factorial < COINCIDENCE;
    const usualGap = (cycles - cyclesAgo[0]!) / (count - 1);
    if (unlikely && count / cycles >= leastChance && cyclesAgo[0]! <= PATIENCE * usualGap) return true;
  }
  return false;
}
