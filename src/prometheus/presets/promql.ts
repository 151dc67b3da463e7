/** Pieces of PromQL. Every name and value that goes into a preset's query is escaped here. */
import type { Seconds } from '../../api/duration.js';

export interface Matcher {
  label: string;
  operator: '=' | '!=' | '=~' | '!~';
  /** For `=~` and `!~`, a regular expression that must match the whole value. */
  value: string;
}

export function is(label: string, value: string): Matcher {
  return { label, operator: '=', value };
}

export function isNot(label: string, value: string): Matcher {
  return { label, operator: '!=', value };
}

export function matches(label: string, pattern: string): Matcher {
  return { label, operator: '=~', value: pattern };
}

export function lacks(label: string, pattern: string): Matcher {
  return { label, operator: '!~', value: pattern };
}

/** A regular expression that matches just these texts, written the same whatever their order. */
export function anyOf(texts: Iterable<string>): string {
  return [...new Set(texts)].sort().map(literal).join('|');
}

/** Whether a series with these labels satisfies a matcher whose pattern JavaScript can read. */
export function satisfies(labels: Record<string, string>, { label, operator, value }: Matcher): boolean {
  const text = labels[label] ?? '';
  const equal = operator.endsWith('~') ? new RegExp(`^(?:${value})$`).test(text) : text === value;
  return equal !== operator.startsWith('!');
}

/** For a label that only some installations attach. */
export function isOrAbsent(label: string, value: string): Matcher {
  return matches(label, `${literal(value)}|`);
}

/** A regular expression that matches just this text. */
export function literal(text: string): string {
  return text.replaceAll(/[\\.+*?()|[\]{}^$]/g, String.raw`\$&`);
}

/** JSON's escapes are a subset of PromQL's. A label name that needs quotes needs Prometheus 3. */
export function selector(metric: string, matchers: readonly Matcher[]): string {
  if (!/^([a-zA-Z_][\w:]*)?$/.test(metric)) return selector('', [is('__name__', metric), ...matchers]);
  const written = matchers.map(({ label, operator, value }) => {
    const name = /^[a-zA-Z_]\w*$/.test(label) ? label : JSON.stringify(label);
    return `${name}${operator}${JSON.stringify(value)}`;
  });
  return `${metric}{${written.join(', ')}}`;
}

/** Where a tier's series are, whatever their metric. */
export interface Place {
  matchers: Matcher[];
  /** A selector of `target_info`, for series that are told only by the job and instance that they share with it. */
  target?: string;
}

/** The series of one metric in one place. */
export interface Selection extends Place {
  metric: string;
  /** The whole selector, if someone wrote it by hand. */
  written?: string;
}

export function narrowed(selection: Selection, ...more: Matcher[]): Selection {
  return { ...selection, matchers: [...selection.matchers, ...more] };
}

/** One of a histogram's parts, such as `_sum`. */
export function part(selection: Selection, suffix: string): Selection {
  return { ...selection, metric: selection.metric + suffix };
}

/** Applies an expression that keeps labels to the selection. */
export function over(selection: Selection, expression: (series: string) => string = String): string {
  const { metric, matchers, target, written = selector(metric, matchers) } = selection;
  return target ? `((${expression(written)}) and on (job, instance) ${target})` : expression(written);
}

/** PromQL's durations take no fractions. */
export function span(seconds: Seconds): string {
  const ms = Math.round(seconds * 1000);
  if (ms % 60_000 === 0) return `${ms / 60_000}m`;
  return ms % 1000 === 0 ? `${ms / 1000}s` : `${ms}ms`;
}
