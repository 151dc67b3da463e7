/** Asks a resource's queries, and says which answers can be trusted. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Signal } from '../../policy/types.js';
import type { Queries, Remark } from '../../prometheus/queries.js';
import { fault, staleness, type Fault, type MetricsSource, type Reading } from '../../prometheus/reading.js';

/** One query and its answer. */
export interface Answer extends Pick<Remark, 'caveat' | 'note'> {
  /** What the query measures, as messages name it: `tier db's arrivalRate`. */
  subject: string;
  query: string;
  reading: Reading;
  /** Whether replicas are sized from it. The other queries only teach the model. */
  essential: boolean;
}

export interface Measurement {
  arrivalRate: Signal;
  responseTime: Signal;
  errorRatio: Signal;
  tiers: { arrivalRate: Signal; cpuUsage: Signal; responseTime: Signal }[];
  /** What the signals were measured over, and how long ago that ended. Undefined if the samples were not looked at. */
  window?: Seconds;
  lag?: Seconds;
  answers: Answer[];
}

export async function measure(source: MetricsSource, spec: Spec, queries: Queries): Promise<Measurement> {
  const { freshness, arrivalRate, responseTime, errorRatio, tiers, window, lag, remarks } = queries;
  const all = [
    freshness?.query,
    arrivalRate,
    responseTime,
    errorRatio,
    ...tiers.flatMap((tier) => Object.values(tier)),
  ];
  const distinct = [...new Set(all.filter((query) => query !== undefined))];
  const results = await source.query(distinct, (query) => remarks?.get(query)?.joinable ?? false);
  const readings = new Map(distinct.map((query, index) => [query, trusted(results[index]!, remarks?.get(query))]));

  const answers: Answer[] = [];
  const stale = freshness && staleFault(readings.get(freshness.query)!, freshness.maxAge);
  if (freshness) {
    const { query } = freshness;
    answers.push({ subject: 'freshness', query, reading: stale ?? readings.get(query)!, essential: true });
  }
  function signal(subject: string, query: string | undefined, essential: boolean): Signal {
    if (query === undefined) return 'unused';
    const reading = readings.get(query)!;
    const { caveat, note } = remarks?.get(query) ?? {};
    answers.push({ subject, query, reading, essential, caveat, note });
    return stale || reading.kind === 'fault' ? 'unknown' : reading.value;
  }

  /**
   * A mean or a share over no calls is 0 / 0, which is no fault. Nor is it one that a stack lacks a series which the
   * preset asked for unbidden.
   */
  function perCall(subject: string, query: string | undefined, calls: Signal, demanded: boolean): Signal {
    if (query === undefined) return 'unused';
    if (calls === 0) return 'unknown';
    const reading = readings.get(query)!;
    const lacking = reading.kind === 'fault' && (reading.reason === 'NoData' || reading.reason === 'NotANumber');
    return lacking && !demanded ? 'unused' : signal(subject, query, false);
  }

  const requests = signal('arrivalRate', arrivalRate, true);
  const measured = spec.tiers.map(({ name, observedResponseTime }, index) => {
    const asked = tiers[index]!;
    const calls = signal(`tier ${name}'s arrivalRate`, asked.arrivalRate, true);
    return {
      arrivalRate: calls,
      cpuUsage: signal(`tier ${name}'s cpuUsage`, asked.cpuUsage, false),
      responseTime: perCall(
        `tier ${name}'s observedResponseTime`,
        asked.responseTime,
        calls === 'unused' ? requests : calls,
        observedResponseTime !== undefined,
      ),
    };
  });
  const entering = requests === 'unused' ? measured[0]!.arrivalRate : requests;
  const failing = errorRatio === undefined ? undefined : readings.get(errorRatio)!;
  if (failing?.kind === 'sample' && failing.value > 1 + ROUNDING) {
    readings.set(
      errorRatio!,
      fault('NotARatio', `the result, ${failing.value}, is above 1; divide failed requests by all requests`),
    );
  }
  return {
    arrivalRate: requests,
    responseTime: perCall('observedResponseTime', responseTime, entering, true),
    errorRatio: perCall('errorRatio', errorRatio, entering, spec.errorRatio !== undefined),
    tiers: measured,
    ...(window !== undefined && { window, lag }),
    answers,
  };
}

/** A fault of the server's says more than what discovery made of it. */
function trusted(reading: Reading, remark: Remark | undefined): Reading {
  return remark?.fault && (reading.kind === 'sample' || reading.reason === 'NoData') ? remark.fault : reading;
}

/** Two counters are not sampled at quite the same instants, so a share of all requests can read a little above 1. */
const ROUNDING = 0.1;

function staleFault(newest: Reading, maxAge: number): Fault | undefined {
  if (newest.kind === 'fault') return newest;
  const age = staleness(newest, maxAge);
  if (age === undefined) return undefined;
  return fault(
    'StaleData',
    age < 0 || newest.value < EARLIEST_UNIX_TIME
      ? `the result, ${newest.value}, is not a recent Unix time in seconds; use max(timestamp(a_bare_selector))`
      : `the newest sample is more than ${formatDuration(maxAge)} old`,
  );
}

/** In 2001. A smaller number is a count or an age, given by mistake. */
const EARLIEST_UNIX_TIME = 1e9;

/** What makes the answers less exact than they look, each said once. */
export function caveats({ answers }: Measurement): string[] {
  const first = answers.filter(
    ({ caveat }, index) => caveat && answers.findIndex((one) => one.caveat === caveat) === index,
  );
  return first.map(({ subject, caveat }) => `${subject}: ${caveat}`);
}

export type FailedAnswer = Answer & { reading: Fault };

/** The essential ones come first. */
export function failures({ answers }: Measurement): FailedAnswer[] {
  return answers
    .filter((answer): answer is FailedAnswer => answer.reading.kind === 'fault')
    .sort((one, other) => Number(other.essential) - Number(one.essential));
}
