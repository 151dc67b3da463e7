import pLimit from 'p-limit';
import type { SourceConfig } from './config.js';
import { readCredentials, redact, type Credentials } from './credentials.js';
import {
  fault,
  type Fault,
  type MetricsSource,
  type RangeReading,
  type Reading,
  type SeriesReading,
  type TimeRange,
} from './reading.js';
import { readInstant, readRange, readSeries, type Reply } from './reply.js';
import { Transport } from './transport.js';

/** So that one resource with many slow queries cannot take all of a source's connections. */
const QUERIES_AT_ONCE = 16;

/** A restart asks for every resource's history; this keeps the burst gentle. */
const RANGES_AT_ONCE = 4;

/** Prometheus refuses a range of more than 11,000 points. */
const POINTS_PER_REQUEST = 10_000;

const CREDENTIALS_LIFE_MS = 5000;
const MAX_MESSAGE_LENGTH = 500;

/** Hears of each request: `ok`, or the reason of its fault. */
export type RequestListener = (outcome: string) => void;

export class PrometheusSource implements MetricsSource {
  readonly #config: SourceConfig;
  readonly #transport: Transport;
  readonly #onRequest: RequestListener | undefined;
  readonly #rangeSlot = pLimit(RANGES_AT_ONCE);
  #credentials: { value: Promise<Credentials>; expiresMs: number } | undefined;

  constructor(config: SourceConfig, onRequest?: RequestListener) {
    this.#config = config;
    this.#transport = new Transport(config);
    this.#onRequest = onRequest;
  }

  query(promqls: string[]): Promise<Reading[]> {
    const deadlineMs = this.#deadlineMs();
    return pLimit(QUERIES_AT_ONCE).map(promqls, (query) => this.#ask('query', { query }, readInstant, deadlineMs));
  }

  /** A long range is fetched in several requests, each with its own time-out. */
  async range(query: string, { start, end, step }: TimeRange): Promise<RangeReading> {
    const samples = [];
    for (let from = start; from <= end; from += step * POINTS_PER_REQUEST) {
      const to = Math.min(end, from + step * (POINTS_PER_REQUEST - 1));
      const params = { query, start: String(from), end: String(to), step: String(step) };
      const part = await this.#rangeSlot(() => this.#ask('query_range', params, readRange, this.#deadlineMs()));
      if (part.kind === 'fault') return part;
      samples.push(...part.samples);
    }
    return { kind: 'samples', samples };
  }

  series(query: string, range?: TimeRange): Promise<SeriesReading> {
    if (!range) return this.#ask('query', { query }, readSeries, this.#deadlineMs());
    const params = { query, start: String(range.start), end: String(range.end), step: String(range.step) };
    return this.#rangeSlot(() => this.#ask('query_range', params, readSeries, this.#deadlineMs()));
  }

  #deadlineMs(): number {
    return performance.now() + this.#config.timeout * 1000;
  }

  async #ask<Result extends Reading | RangeReading | SeriesReading>(
    endpoint: string,
    params: Record<string, string>,
    read: (reply: Reply) => Result,
    deadlineMs: number,
  ): Promise<Result | Fault> {
    let credentials: Credentials;
    try {
      credentials = await this.#currentCredentials();
    } catch (error) {
      return this.#failed(fault('CredentialsUnreadable', (error as Error).message), []);
    }
    const reply = await this.#transport.send(endpoint, params, credentials, deadlineMs);
    const result = reply.kind === 'fault' ? reply : read(reply);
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
