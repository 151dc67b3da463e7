/** Numbers and users' text, as messages and tables show them. */
import { formatDuration, type Seconds } from '../api/duration.js';

export const DAY: Seconds = 86_400;

const MAX_QUOTED_LENGTH = 60;
const MAX_LISTED = 10;

/** Text with its control and invisible characters spelled out, so that a terminal shows them and obeys none. */
export function printable(text: string): string {
  return text.replaceAll(
    /[\p{Cc}\p{Cf}\u00A0]/gu,
    (mark) => `\\u${mark.codePointAt(0)!.toString(16).padStart(4, '0')}`,
  );
}

/** A user's text in quotes, cut short if it is long. */
export function quoted(text: string): string {
  return `"${printable(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text)}"`;
}

/** The first few of a user's names. */
export function listed(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).map(quoted).join(', ') + more;
}

/** A rate or a cost: to six significant figures, but with every digit of its whole part. */
export function amount(value: number): string {
  return String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(6)));
}

export function percent(share: number, decimals: number = 0): string {
  return `${(share * 100).toFixed(decimals)}%`;
}

/** An attainment, rounded down so that a miss never shows as a pass. */
export function share(value: number): string {
  return percent(Math.floor(value * 1e4 + 1e-9) / 1e4, 2);
}

/** An unbounded time becomes null, as JSON has no Infinity. */
export function json(value: object): string {
  return JSON.stringify(value, undefined, 2);
}

/** Joins groups of lines with empty lines, and leaves out whatever is absent. */
export function paragraphs(...groups: (string | false | undefined)[][]): string {
  return groups
    .map((lines) => lines.filter(Boolean).join('\n'))
    .filter(Boolean)
    .join('\n\n');
}

/** A long time, in days if it has any: `7d`, `1d2h`, `45m`. */
export function span(seconds: Seconds): string {
  const days = Math.floor(seconds / DAY);
  if (days === 0) return formatDuration(seconds);
  return `${days}d${seconds % DAY >= 1 ? formatDuration(Math.round(seconds % DAY)) : ''}`;
}
