import pLimit from 'p-limit';
import type { SourceConfig } from './config.js';
import { readCredentials, redact, type Credentials } from './credentials.js';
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
import { QUERIES_AT_ONCE, SharedInstants, type Answer } from './sharing/instants.js';
import { SharedRanges } from './sharing/ranges.js';
import { Transport } from './transport.js';

/** A restart asks for every resource's history; this keeps the burst gentle. */
const RANGES_AT_ONCE = 4;

/** Callers whose ranges may share those requests. */
const HISTORIES_AT_ONCE = 16;

/** Prometheus refuses a range of more than 11,000 points. */
const POINTS_PER_REQUEST = 10_000;

const CREDENTIALS_LIFE_MS = 5000;
const MAX_MESSAGE_LENGTH = 500;

/** Hears of each request: `ok`, or the reason of its fault. */
export type RequestListener = (outcome: string) => void;

const isFault = (result: object): result is Fault => 'kind' in result && result.kind === 'fault';

function readWith<Result>(read: (data: Data) => Result, answer: Answer): Result | Fault {
  return isFault(answer) ? answer : read(answer);
}

function inTurn<Item, Result>(items: Item[], ask: (item: Item) => Promise<Result>): Promise<Result[]> {
  return items.length <= QUERIES_AT_ONCE ? Promise.all(items.map(ask)) : pLimit(QUERIES_AT_ONCE).map(items, ask);
}

export class PrometheusSource implements MetricsSource {
  readonly #config: SourceConfig;
  readonly #transport: Transport;
  readonly #onRequest: RequestListener | undefined;
  readonly #rangeSlots = new RangeSlots(HISTORIES_AT_ONCE);
  readonly #rangeRequests = pLimit(RANGES_AT_ONCE);
  readonly #ranges = new SharedRanges((query, range, read) => this.#askRange(query, range, read));
  readonly #instants: SharedInstants;
  #credentials: { value: Promise<Credentials>; expiresMs: number } | undefined;

  constructor(config: SourceConfig, onRequest?: RequestListener) {
    this.#config = config;
    this.#transport = new Transport(config);
    this.#onRequest = onRequest;
    this.#instants = new SharedInstants(
      (query, read, deadlineMs) => this.#ask('query', { query }, read, deadlineMs),
      config.timeout * 1000,
    );
  }

  async query(promqls: string[], joinable: (promql: string) => boolean = () => false): Promise<Reading[]> {
    const deadlineMs = this.#deadlineMs();
    const [shared, own] = [promqls.filter(joinable), promqls.filter((query) => !joinable(query))];
    const [answers, readings] = await Promise.all([
      this.#instants.ask(shared),
      inTurn(own, (query) => this.#ask('query', { query }, readInstant, deadlineMs)),
    ]);
    return promqls.map((query) => (joinable(query) ? readWith(readInstant, answers.shift()!) : readings.shift()!));
  }

  async seriesOfEach(promqls: string[]): Promise<SeriesReading[]> {
    return (await this.#instants.ask(promqls)).map((answer) => readWith(readSeries, answer));
  }

  /** A long range is fetched in several requests, each with its own time-out. */
  async range(query: string, { start, end, step }: TimeRange, joinable: boolean = false): Promise<RangeReading> {
    const samples = [];
    for (let from = start; from <= end; from += step * POINTS_PER_REQUEST) {
      const page = { start: from, end: Math.min(end, from + step * (POINTS_PER_REQUEST - 1)), step };
      const part = await this.#rangeSlots.run(async () =>
        joinable ? readWith(readRange, await this.#ranges.ask(query, page)) : this.#askRange(query, page, readRange),
      );
      if (part.kind === 'fault') return part;
      samples.push(...part.samples);
    }
    return { kind: 'samples', samples };
  }

  series(query: string, range?: TimeRange): Promise<SeriesReading> {
    if (!range) return this.#ask('query', { query }, readSeries, this.#deadlineMs());
    return this.#rangeSlots.run(() => this.#askRange(query, range, readSeries));
  }

  #deadlineMs(): number {
    return performance.now() + this.#config.timeout * 1000;
  }

  #askRange<Result extends object>(
    query: string,
    { start, end, step }: TimeRange,
    read: (data: Data) => Result | Fault,
  ): Promise<Result | Fault> {
    const params = { query, start: String(start), end: String(end), step: String(step) };
    return this.#rangeRequests(() => this.#ask('query_range', params, read, this.#deadlineMs()));
  }

  async #ask<Result extends object>(
    endpoint: string,
    params: Record<string, string>,
    read: (data: Data) => Result | Fault,
    deadlineMs: number,
  ): Promise<Result | Fault> {
    let credentials: Credentials;
    try {
      credentials = await this.#currentCredentials();
    } catch (error) {
      return this.#failed(fault('CredentialsUnreadable', (error as Error).message), []);
    }
    const reply = await this.#transport.send(endpoint, params, credentials, deadlineMs);
    const result = readWith(read, reply.kind === 'fault' ? reply : unwrap(reply));
    if (isFault(result)) return this.#failed(result, credentials.secrets);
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
