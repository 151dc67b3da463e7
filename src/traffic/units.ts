/** The period that a unit or a title counts its requests over. */
import type { Seconds } from '../api/duration.js';

const SECONDS: Record<string, Seconds> = { s: 1, m: 60, h: 3600, d: 86_400 };
const PERIOD = String.raw`(\d*) ?(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?)(?![a-z0-9/-])`;
const COUNTED = '(?:req|request|op|call|event|hit|count|c)s?';

const UNIT = new RegExp(`^(?:${COUNTED} ?)?(?:/|per )${PERIOD}$`, 'i');
const SHORT_UNIT = /(?<![\w/-])(?:r|req|q|o)p()([sm])\b|_(?:r|q)p()([sm])\b/i;
/** A path is no unit: /api/hr/employees, or /m. */
const IN_TITLE = [
  new RegExp(String.raw`(?<![a-z])per[ _-]?${PERIOD}`, 'i'),
  new RegExp(String.raw`(?:(?<![a-z/])${COUNTED} ?|[(\[]1?)/ ?${PERIOD}`, 'i'),
  // A PromQL range, and CloudWatch's statistic with its period.
  /\b(?:increase|count_over_time)\([^[]*\[(\d+)([smhd])\]/,
  /\b(?:Sum|SampleCount) (\d+)()$/m,
  SHORT_UNIT,
];
const AFTER_ANY_WORD = new RegExp(String.raw`(?<![\p{L}\d_/-])[\p{L}_]+/${PERIOD}`, 'iu');

function secondsIn(match: RegExpExecArray): Seconds {
  const [count, unit = 's'] = match.slice(1).filter((part) => part !== undefined);
  return Number(count || 1) * SECONDS[(unit || 's')[0]!.toLowerCase()]!;
}

/** For what follows a number, such as `req/s` or `rpm`. */
export function periodOfUnit(unit: string): Seconds | undefined {
  const match = UNIT.exec(unit) ?? /^[a-z]+p()([sm])$/i.exec(unit);
  return match ? secondsIn(match) : undefined;
}

/** A name such as `prod/hr` may be a unit or not, and gives the kind that it would be. */
export function periodInTitle(title: string): Seconds | 'per-minute' | 'per-hour' | undefined {
  if (/\bi?rate\(/.test(title))
    return Number(/\*\s*(60|3600)\b/.exec(title)?.[1] ?? /\b(60|3600)\s*\*/.exec(title)?.[1] ?? 1);
  const match = IN_TITLE.map((pattern) => pattern.exec(title)).find(Boolean);
  if (match) return secondsIn(match) || undefined;
  const loose = AFTER_ANY_WORD.exec(title);
  if (!loose || loose[1] || /^d/i.test(loose[2]!)) return undefined;
  if (/^m$/i.test(loose[2]!)) return 'per-minute';
  return /^hr?$/i.test(loose[2]!) ? 'per-hour' : secondsIn(loose);
}
