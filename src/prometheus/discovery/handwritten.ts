/** Looks at the samples behind a hand-written rate query, which `rate()` misreads just as it would a preset's. */
import { formatDuration, parseDuration, type Seconds } from '../../api/duration.js';
import type { Selection } from '../presets/promql.js';
import { Rates, type Sampling } from '../presets/rates.js';
import type { Remark } from '../queries.js';
import type { Fault } from '../reading.js';
import type { Explorer, Found } from './explorer.js';
import { assess } from './sampling.js';

/** A plain `rate(selector[window])`. */
export interface Term {
  text: string;
  selection: Selection;
  window: Seconds;
}

export interface Sampled {
  sampling: Sampling;
  fault: Fault | undefined;
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\x60[^\x60]*\x60`;

/** Strings and comments match too, so that nothing within them does. */
const TERMS = new RegExp(
  String.raw`${STRING}|#.*|(?<![\w:])rate\(\s*(([a-zA-Z_:][\w:]*)(?:\{(?:${STRING}|[^}"'\x60#])*\})?)\s*\[(\w+)\]\s*\)`,
  'g',
);

const MOST_TERMS = 4;

/** A query about native histograms has none, since they take other functions. */
export function termsIn(query: string): Term[] {
  if (query.includes('histogram_')) return [];
  const terms = [...query.matchAll(TERMS)].flatMap(([text, written, metric, range = '']): Term[] => {
    const window = parseDuration(range);
    return metric && window ? [{ text, window, selection: { metric, matchers: [], written } }] : [];
  });
  return terms.slice(0, MOST_TERMS);
}

export async function sample(explorer: Explorer, { selection, window }: Term): Promise<Found<Sampled> | undefined> {
  const assessment = assess(await explorer.evidence([selection]), window);
  if (!assessment) return undefined;
  const { sampling, fault, provisional } = assessment;
  return { meter: { sampling: { ...sampling, age: undefined }, fault }, provisional };
}

export interface Revision extends Remark {
  query: string;
  window: Seconds;
  lag: Seconds;
}

/** Replaces each `rate()` that the samples would make wrong. The rest of the query stays as it was written. */
export function revise(query: string, sampledBy: (term: Term) => Sampled | undefined): Revision {
  const revision: Revision = { query, window: 0, lag: 0 };
  const replacements = new Map<string, string>();
  for (const term of termsIn(query)) {
    const { sampling, fault } = sampledBy(term) ?? {};
    if (!sampling) continue;
    const rates = new Rates(term.window, sampling);
    revision.window = Math.max(revision.window, rates.window);
    revision.lag = Math.max(revision.lag, sampling.lag);
    revision.fault ??= fault;
    const cause =
      (sampling.flushPeriod && `the counter moves only every ${formatDuration(sampling.flushPeriod)}`) ||
      (sampling.lag > 0 && `samples arrive about ${formatDuration(sampling.lag, 2)} late`) ||
      (rates.window > term.window && `samples are ${formatDuration(sampling.interval)} apart`);
    if (fault || !cause) continue;
    replacements.set(term.text, `(${rates.exact(term.selection)})`);
    revision.note = `its rate() is corrected, since ${cause}`;
  }
  return { ...revision, query: query.replaceAll(TERMS, (text) => replacements.get(text) ?? text) };
}
