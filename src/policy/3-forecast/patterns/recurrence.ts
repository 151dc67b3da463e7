/** Keeps the patterns of one query, and what they expect, up to date. */
import type { Seconds } from '../../../api/duration.js';
import type { PastWeeks } from '../../types.js';
import {
  expectationOf,
  NO_PATTERNS,
  NOTHING_EXPECTED,
  withRate,
  type Expectation,
  type Lookahead,
  type Patterns,
} from './patterns.js';

export interface Recurrence {
  /** What is measured. Patterns are of no use for another query. */
  readonly source: string;
  readonly patterns: Patterns;
  readonly expectation: Expectation;
}

interface News {
  readonly source: string;
  /** Undefined if there is none to trust. */
  readonly rate: number | undefined;
  readonly past: PastWeeks | undefined;
}

export function remember(
  before: Recurrence | undefined,
  { source, rate, past }: News,
  lookahead: Lookahead,
  leastChance: number,
  now: Seconds,
): Recurrence {
  let patterns = before?.source === source ? before.patterns : NO_PATTERNS;
  const rebuilt = past && patternsIn(past, lookahead, now);
  if (rebuilt && rebuilt.watched > patterns.watched) patterns = rebuilt;
  if (rate !== undefined) patterns = withRate(patterns, rate, now, lookahead);
  if (patterns.minute < Math.floor(now / 60)) return { source, patterns, expectation: NOTHING_EXPECTED };
  if (patterns === before?.patterns) return before;
  return { source, patterns, expectation: expectationOf(patterns, lookahead, leastChance) };
}

function patternsIn({ start, rates }: PastWeeks, lookahead: Lookahead, now: Seconds): Patterns {
  let patterns = NO_PATTERNS;
  for (let index = 0; index < rates.length && start + 60 * index <= now; index++) {
    const rate = rates[index]!;
    if (rate >= 0 && rate < Infinity) patterns = withRate(patterns, rate, start + 60 * index, lookahead);
  }
  return patterns;
}
