/**
 * What recurs in a rate by the hour, the day and the week: its surges, its slow cycles, and how calm each hour is.
 * It takes one reading a minute, so it learns the same from Prometheus's history as from watching. Like the predictor,
 * it works on the square root of the rate.
 */
import type { Seconds } from '../../../api/duration.js';
import { blankProfile, cyclesIn, tidy, usualAt, withValue, type Profile } from './profile.js';
import { DAY, dueSurge, HOUR, NO_SURGES, WEEK, withSurge, type DueSurge, type Surges } from './surges.js';

export interface Patterns {
  /** Of the last reading, in Unix time. */
  readonly minute: number;
  /** The minutes that have been seen. */
  readonly watched: number;
  /** The roots of the last horizon, oldest first. */
  readonly roots: readonly { readonly minute: number; readonly root: number }[];
  /** The root's mean over the last quarter of an hour, and over the last few minutes. */
  readonly level: number;
  readonly quickLevel: number;
  /** By how much the root typically moves in a horizon. */
  readonly noise: number;
  readonly surges: Surges;
  /** The level from which the latest surge rose. */
  readonly surgeBase: number;
  /** How fast the level moves, for each period. */
  readonly slopes: readonly Profile[];
  /** The noise, by the time of day. */
  readonly spread: Profile;
}

/** What the patterns expect of the coming horizon. */
export interface Expectation {
  /** For each period: the share by which the root tends to rise. */
  readonly rises: readonly number[];
  /** How noisy this time of day is, against the whole day. */
  readonly unrest: number;
  readonly surge: DueSurge | undefined;
}

export interface Lookahead {
  readonly window: Seconds;
  readonly horizon: Seconds;
}

export const NO_PATTERNS: Patterns = {
  minute: -Infinity,
  watched: 0,
  roots: [],
  level: 0,
  quickLevel: 0,
  noise: 0,
  surges: NO_SURGES,
  surgeBase: 0,
  slopes: [blankProfile(HOUR, 5), blankProfile(DAY, 20), blankProfile(WEEK, 60)],
  spread: blankProfile(DAY, 60),
};

export const NOTHING_EXPECTED: Expectation = { rises: NO_PATTERNS.slopes.map(() => 0), unrest: 1, surge: undefined };

/** In minutes. */
const MEMORY = { level: 15, quickLevel: 3, noise: 60 };
/** A surge is a rise by this many times the noise, and by this share of the root. */
const SURGE = { noises: 3, share: 0.05 };
/** A move counts as at most this many times the noise, so that surges do not hide later ones. */
const OUTLIER = 3;

/** Adds the reading if it is the first of its minute. */
export function withRate(before: Patterns, rate: number, now: Seconds, { horizon }: Lookahead): Patterns {
  const minute = Math.floor(now / 60);
  // A clock that is set far back would leave the record in its future.
  const patterns = minute < before.minute - HOUR ? NO_PATTERNS : before;
  if (minute <= patterns.minute) return patterns;

  const root = Math.sqrt(rate);
  const span = Math.ceil(horizon / 60);
  const elapsed = minute - patterns.minute;
  const roots = [...patterns.roots.filter((past) => past.minute > minute - span), { minute, root }];
  if (elapsed > 2 * span) return { ...patterns, minute, roots, level: root, quickLevel: root };

  const { level, quickLevel, noise } = patterns;
  const watched = patterns.watched + elapsed;
  const earlier = patterns.roots[0]!.root;
  const largestMove = Math.max(OUTLIER * Math.max(noise, usualAt(patterns.spread, minute)), SURGE.share * root);
  const move = Math.min(Math.abs(root - earlier), largestMove);
  const toward = (mean: number, value: number, memory: number): number =>
    mean + (value - mean) * Math.min(elapsed / memory, 1);
  const nextQuickLevel = toward(quickLevel, root, MEMORY.quickLevel);
  const { surges, surgeBase } = surgesAfter(patterns, minute, root, span);
  return {
    minute,
    watched,
    roots,
    level: toward(level, root, MEMORY.level),
    quickLevel: nextQuickLevel,
    noise: toward(noise, move, Math.min(watched, MEMORY.noise)),
    surges,
    surgeBase,
    slopes: patterns.slopes.map((slopes) => withValue(slopes, minute, (nextQuickLevel - quickLevel) / elapsed)),
    spread: withValue(patterns.spread, minute, move),
  };
}

/** One surge covers a horizon. A rise that goes on beyond it is another. */
function surgesAfter(
  patterns: Patterns,
  minute: number,
  root: number,
  span: number,
): Pick<Patterns, 'surges' | 'surgeBase'> {
  const { surges, surgeBase, level, noise, roots } = patterns;
  const age = minute - (surges.minutes.at(-1) ?? -Infinity);
  const crest = age < 2 * span ? surgeBase + surges.rises.at(-1)! : 0;
  if (age < span) {
    if (root <= crest) return patterns;
    return { surges: { ...surges, rises: surges.rises.with(-1, tidy(root - surgeBase)) }, surgeBase };
  }
  const isSurge = root - Math.max(level, roots[0]!.root, crest) > Math.max(SURGE.noises * noise, SURGE.share * root);
  return isSurge ? { surges: withSurge(surges, minute, tidy(root - level)), surgeBase: level } : patterns;
}

/** It holds for the rest of the last reading's minute. `leastChance` is that of a surge worth getting ready for. */
export function expectationOf(patterns: Patterns, { window, horizon }: Lookahead, leastChance: number): Expectation {
  const { minute, watched, level, surges, slopes } = patterns;
  const ahead = Math.ceil(horizon / 60);
  const riseBy = (profile: Profile): number => {
    let sum = 0;
    for (let step = 1; step <= ahead; step++) sum += usualAt(profile, minute + step);
    return level > 0 ? Math.min(Math.max(sum / level, -1), 1) : 0;
  };
  // The pods are kept until the window shows the whole of the surge.
  const span = { first: minute + 1 - Math.ceil(window / 60), last: minute + ahead, watched };
  return {
    rises: slopes.map(riseBy),
    unrest: unrestAt(patterns.spread, minute, minute + ahead),
    surge: dueSurge(surges, span, leastChance),
  };
}

/** By how much an hour's noise may differ from the day's by chance, in one day's record. */
const CHANCE_UNREST = 0.35;
const MOST_UNREST = 3;

function unrestAt(spread: Profile, from: number, to: number): number {
  const usual = Math.max(usualAt(spread, from), usualAt(spread, to));
  const cycles = cyclesIn(spread);
  if (usual === 0 || cycles < 1) return 1;
  const excess = Math.log((usual * spread.means.length) / spread.means.reduce((sum, mean) => sum + mean));
  const beyondChance = Math.max(0, Math.abs(excess) - CHANCE_UNREST / Math.sqrt(cycles));
  return Math.min(Math.exp(beyondChance), MOST_UNREST) ** Math.sign(excess);
}
