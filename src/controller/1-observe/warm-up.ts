/** Fetches a resource's past in the background, so that a new operator need not wait out the delay or start unproven. */
import { createHash } from 'node:crypto';
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { ValidAllocation } from '../../kube/allocation.js';
import { historyWindow } from '../../policy/history.js';
import type { PastSample, Signal } from '../../policy/types.js';
import type { Queries } from '../../prometheus/queries.js';
import { staleness, type MetricsSource, type TimeRange } from '../../prometheus/reading.js';
import { readyPodsQuery } from '../../prometheus/ready-pods.js';

/** After this many failures, the resource warms up by watching alone. */
const ATTEMPTS = 3;

type Column = Float64Array | undefined;

/** Packed, since after a restart a thousand of these may wait for their turn. */
interface History {
  readonly range: TimeRange;
  /** In the order of `rateQueries`: NaN where a step is missing, undefined where there is no query. */
  readonly rates: readonly Column[];
  /** Likewise, in the order of `evidenceQueries`. */
  readonly evidence: readonly Column[];
}

/** The history of one set of queries. */
interface Job {
  readonly id: string;
  readonly queries: Queries;
  /** Emptied once they have been asked, since their text is long. */
  evidence: readonly (string | undefined)[];
  readonly window: { length: Seconds; step: Seconds };
  attemptsLeft: number;
  arrived?: History;
}

export class WarmUp {
  #job: Job | undefined;
  #fetching = false;
  #followed: { spec: Spec; queries: Queries } | undefined;

  /** Whether the history has come, or has been given up on. */
  get done(): boolean {
    return !this.#fetching && !this.#job?.attemptsLeft;
  }

  /** Other queries, another source or another window need a history of their own. */
  follow({ spec, namespace, status }: ValidAllocation, queries: Queries): void {
    if (spec === this.#followed?.spec && queries === this.#followed.queries) return;
    this.#followed = { spec, queries };
    const basis = JSON.stringify([spec.source, historyWindow(spec).length, rateQueries(queries), queries.freshness]);
    const id = createHash('sha256').update(basis).digest('base64');
    if (id === this.#job?.id) return;
    // Proven loads that the status has kept need not be looked for again.
    const unproven = !status.tiers?.some(({ provenLoad }) => provenLoad !== undefined);
    const evidence = unproven ? evidenceQueries(spec, namespace, queries) : [];
    const window = historyWindow(spec, evidence.length > 0);
    this.#job = { id, queries, evidence, window, attemptsLeft: window.length > 0 ? ATTEMPTS : 0 };
  }

  /** Starts a fetch if one is due, and calls `onArrival` when it succeeds. */
  fetch(source: MetricsSource, now: Seconds, onArrival: () => void): void {
    const job = this.#job;
    if (this.#fetching || !job?.attemptsLeft) return;
    job.attemptsLeft--;
    this.#fetching = true;
    const { length, step } = job.window;
    // Query frontends move a range to multiples of its step anyway.
    const end = Math.floor(now / step) * step;
    void fetchHistory(source, job, { start: end - Math.ceil(length / step) * step, end, step }).then((history) => {
      this.#fetching = false;
      if (!history) return;
      [job.attemptsLeft, job.evidence, job.arrived] = [0, [], history];
      onArrival();
    });
  }

  /** The history, once, after it has arrived. */
  take(): PastSample[] | undefined {
    const history = this.#job?.arrived;
    if (!history) return undefined;
    this.#job!.arrived = undefined;
    return unpack(history);
  }
}

function rateQueries({ arrivalRate, tiers }: Queries): (string | undefined)[] {
  return [arrivalRate, ...tiers.map((tier) => tier.arrivalRate)];
}

/** The response time, the errors, and each tier's ready pods. None, if nothing tells how the users fared. */
function evidenceQueries(spec: Spec, namespace: string, { responseTime, errorRatio }: Queries): (string | undefined)[] {
  if (responseTime === undefined && errorRatio === undefined) return [];
  return [responseTime, errorRatio, ...spec.tiers.map(({ targetRef }) => readyPodsQuery(namespace, targetRef))];
}

/** Undefined if a rate's query fails. Steps whose data was stale count as missing. */
async function fetchHistory(
  source: MetricsSource,
  { queries, evidence }: Job,
  range: TimeRange,
): Promise<History | undefined> {
  const stepOf = (time: Seconds): number => Math.round((time - range.start) / range.step);
  const { freshness } = queries;
  let fresh: Set<number> | undefined;
  if (freshness) {
    const reading = await source.range(freshness.query, range);
    if (reading.kind === 'fault') return undefined;
    const recent = reading.samples.filter((newest) => staleness(newest, freshness.maxAge) === undefined);
    fresh = new Set(recent.map(({ time }) => stepOf(time)));
  }

  const given = [...rateQueries(queries), queries.responseTime, queries.errorRatio];
  const isHandwritten = (query: string): boolean => given.includes(query) && !queries.remarks?.get(query)?.joinable;
  const columns = new Map<string | undefined, Float64Array>();
  for (const query of new Set([...rateQueries(queries), ...evidence])) {
    if (query === undefined) continue;
    const reading = await source.range(query, range, !isHandwritten(query));
    if (reading.kind === 'fault' && !evidence.includes(query)) return undefined;
    const column = new Float64Array(stepOf(range.end) + 1).fill(NaN);
    for (const { time, value } of reading.kind === 'fault' ? [] : reading.samples) {
      if (fresh?.has(stepOf(time)) ?? true) column[stepOf(time)] = value;
    }
    columns.set(query, column);
  }
  const columnOf = (query: string | undefined): Column => columns.get(query);
  return { range, rates: rateQueries(queries).map(columnOf), evidence: evidence.map(columnOf) };
}

/** Leaves out the steps at which no rate is known. */
function unpack({ range: { start, end, step }, rates, evidence }: History): PastSample[] {
  const samples: PastSample[] = [];
  for (let index = 0; start + index * step <= end; index++) {
    if (rates.every((column) => !column || Number.isNaN(column[index]))) continue;
    const signalIn = (column: Column): Signal => {
      if (!column) return 'unused';
      return Number.isNaN(column[index]) ? 'unknown' : column[index]!;
    };
    const [arrivalRate, ...tierRates] = rates.map(signalIn);
    const [responseTime, errorRatio, ...readyReplicas] = evidence.map(signalIn);
    samples.push({
      time: start + index * step,
      arrivalRate: arrivalRate!,
      tierRates,
      responseTime,
      errorRatio,
      readyReplicas,
    });
  }
  return samples;
}
