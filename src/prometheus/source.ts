import pLimit from 'p-limit';
import type { SourceConfig } from './config.js';
import { readCredentials, redact, type Credentials } from './credentials.js';
import { groupsOf, join, takeApart } from './joined.js';
import { RangeSlots } from './range-slots.js';
import {
  fault,
  type Fault,
  type MetricsSource,
  type RangeReading,
  type Reading,
  type SeriesReading,
  type TimeRange,
} from './reading.js';
import { readInstant, readRange, readSeries, unwrap, type Data } from './reply.js';
import { Transport } from './transport.js';

/** So that one resource with many slow queries cannot take all of a source's connections. */
const QUERIES_AT_ONCE = 16;

/** A restart asks for every resource's history; this keeps the burst gentle. */
const RANGES_AT_ONCE = 4;

/** Of joined queries that failed or are slow. A server that is in trouble must not get every one again in pieces. */
const SPLITS_AT_ONCE = 16;

/** Prometheus refuses a range of more than 11,000 points. */
const POINTS_PER_REQUEST = 10_000;

const GRACE_MS = 100;
const CREDENTIALS_LIFE_MS = 5000;
const MAX_MESSAGE_LENGTH = 500;

/** Hears of each request: `ok`, or the reason of its fault. */
export type RequestListener = (outcome: string) => void;

interface Parts<Result> {
  kind: 'parts';
  parts: Result[];
}

function inTurn<Item, Result>(items: Item[], ask: (item: Item) => Promise<Result>): Promise<Result[]> {
  return items.length <= QUERIES_AT_ONCE ? Promise.all(items.map(ask)) : pLimit(QUERIES_AT_ONCE).map(items, ask);
}

/** Undefined if it takes longer. */
function within<Result>(patienceMs: number, promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), Math.max(0, patienceMs));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export class PrometheusSource implements MetricsSource {
  readonly #config: SourceConfig;
  readonly #transport: Transport;
  readonly #onRequest: RequestListener | undefined;
  readonly #rangeSlots = new RangeSlots(RANGES_AT_ONCE);
  readonly #splitSlot = pLimit(SPLITS_AT_ONCE);
  #credentials: { value: Promise<Credentials>; expiresMs: number } | undefined;

  constructor(config: SourceConfig, onRequest?: RequestListener) {
    this.#config = config;
    this.#transport = new Transport(config);
    this.#onRequest = onRequest;
  }

  query(promqls: string[], joinable: (promql: string) => boolean = () => false): Promise<Reading[]> {
    return this.#askEach(promqls, joinable, readInstant);
  }

  seriesOfEach(promqls: string[]): Promise<SeriesReading[]> {
    return this.#askEach(promqls, () => true, readSeries);
  }

  /** A long range is fetched in several requests, each with its own time-out. */
  async range(query: string, { start, end, step }: TimeRange): Promise<RangeReading> {
    const samples = [];
    for (let from = start; from <= end; from += step * POINTS_PER_REQUEST) {
      const to = Math.min(end, from + step * (POINTS_PER_REQUEST - 1));
      const params = { query, start: String(from), end: String(to), step: String(step) };
      const part = await this.#rangeSlots.run(() => this.#ask('query_range', params, readRange, this.#deadlineMs()));
      if (part.kind === 'fault') return part;
      samples.push(...part.samples);
    }
    return { kind: 'samples', samples };
  }

  series(query: string, range?: TimeRange): Promise<SeriesReading> {
    if (!range) return this.#ask('query', { query }, readSeries, this.#deadlineMs());
    const params = { query, start: String(range.start), end: String(range.end), step: String(range.step) };
    return this.#rangeSlots.run(() => this.#ask('query_range', params, readSeries, this.#deadlineMs()));
  }

  #deadlineMs(): number {
    return performance.now() + this.#config.timeout * 1000;
  }

  async #askEach<Result extends Reading | SeriesReading>(
    promqls: string[],
    joinable: (promql: string) => boolean,
    read: (data: Data) => Result,
  ): Promise<(Result | Fault)[]> {
    const deadlineMs = this.#deadlineMs();
    const groups = [...groupsOf(promqls.filter(joinable)), ...promqls.flatMap((one) => (joinable(one) ? [] : [[one]]))];
    const answers = (await inTurn(groups, (group) => this.#askGroup(group, read, deadlineMs))).flat();
    const asked = groups.flat();
    return promqls.map((query) => answers[asked.indexOf(query)]!);
  }

  /**
   * One query that is refused or slow must not cost the others their answers. So if the joined query fails, or has used
   * half of its time, each is asked alone, provided that the server answers anything at all.
   */
  async #askGroup<Result extends Reading | SeriesReading>(
    group: string[],
    read: (data: Data) => Result,
    deadlineMs: number,
  ): Promise<(Result | Fault)[]> {
    const alone = (query: string): Promise<Result | Fault> => this.#ask('query', { query }, read, deadlineMs);
    if (group.length === 1) return [await alone(group[0]!)];
    const readParts = (data: Data): Parts<Result> | Fault => {
      const parts = takeApart(data, group.length);
      return 'kind' in parts ? parts : { kind: 'parts', parts: parts.map(read) };
    };
    const together = this.#ask('query', { query: join(group) }, readParts, deadlineMs);
    let whole = await within((deadlineMs - performance.now()) / 2, together);
    if (whole?.kind === 'parts') return whole.parts;

    const apart = this.#splitSlot(async () => {
      if (whole?.kind === 'parts' || performance.now() >= deadlineMs) return undefined;
      const probe = await this.#ask('query', { query: 'time()' }, readInstant, deadlineMs);
      return probe.kind === 'fault' ? undefined : inTurn(group, alone);
    });
    whole = await together;
    if (whole.kind === 'parts') return whole.parts;
    // A moment's grace lets the queries that ran out of time say so.
    return (await within(deadlineMs + GRACE_MS - performance.now(), apart)) ?? Array<Fault>(group.length).fill(whole);
  }

  async #ask<Result extends Reading | RangeReading | SeriesReading | Parts<Reading | SeriesReading>>(
    endpoint: string,
    params: Record<string, string>,
    read: (data: Data) => Result,
    deadlineMs: number,
  ): Promise<Result | Fault> {
    let credentials: Credentials;
    try {
      credentials = await this.#currentCredentials();
    } catch (error) {
      return this.#failed(fault('CredentialsUnreadable', (error as Error).message), []);
    }
    const reply = await this.#transport.send(endpoint, params, credentials, deadlineMs);
    const data = reply.kind === 'fault' ? reply : unwrap(reply);
    const result = 'kind' in data ? data : read(data);
    if (result.kind === 'fault') return this.#failed(result, credentials.secrets);
    this.#onRequest?.('ok');
    return result;
  }

  #currentCredentials(): Promise<Credentials> {
    if (!this.#credentials || performance.now() >= this.#credentials.expiresMs) {
      this.#credentials = { value: readCredentials(this.#config), expiresMs: performance.now() + CREDENTIALS_LIFE_MS };
    }
    return this.#credentials.value;
  }

  /** Every fault leaves through here, so no message holds a credential or runs to pages. */
  #failed({ reason, message }: Fault, secrets: string[]): Fault {
    this.#onRequest?.(reason);
    if (reason === 'Unauthorized' || reason === 'CredentialsUnreadable') this.#credentials = undefined;
    const clean = redact(message, secrets);
    return fault(reason, clean.length > MAX_MESSAGE_LENGTH ? `${clean.slice(0, MAX_MESSAGE_LENGTH)}…` : clean);
  }
}
