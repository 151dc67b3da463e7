/** Asks all of a source's callers' instant queries together, without letting one that is refused or slow fail another. */
import pLimit from 'p-limit';
import type { Fault } from '../reading.js';
import type { Data } from '../reply.js';
import { groupedBatches, joinedBatches, takeApart, textOf, type Batch } from './batch.js';
import { Rounds, within } from './rounds.js';

export type Answer = Data | Fault;

/** Sends one request, and never rejects. `deadlineMs` is on the clock of `performance.now()`. */
export type Send = <Result extends object>(
  query: string,
  read: (data: Data) => Result | Fault,
  deadlineMs: number,
) => Promise<Result | Fault>;

/** So that one resource with many slow queries cannot take all of a source's connections. */
export const QUERIES_AT_ONCE = 16;

/** Of batches that failed or are slow. A server that is in trouble must not get every one again in pieces. */
const SPLITS_AT_ONCE = 16;

/** A server that takes this share of the time-out to tell the time is too busy to be asked for more. */
const BUSY = 0.1;

/** When a server fails every query, most of them must go on sharing. */
const MOST_SUSPECTS = 100;

const GRACE_MS = 100;

interface Round {
  callers: string[][];
  /** The queries that have no answer yet. */
  open: Map<string, (answer: Answer) => void>;
  deadlineMs: number;
}

function settle({ open }: Round, query: string, answer: Answer): void {
  open.get(query)?.(answer);
  open.delete(query);
}

/**
 * A batch that fails, or has used half of its time, is asked again in pieces: first each caller's queries as they were
 * written, and then each query alone. One that fails alone is a suspect, and stays alone until it is answered.
 */
export class SharedInstants {
  readonly #send: Send;
  readonly #timeoutMs: number;
  readonly #rounds = new Rounds((callers: string[][]) => this.#answerAll(callers));
  readonly #splits = { byCaller: pLimit(SPLITS_AT_ONCE), byQuery: pLimit(SPLITS_AT_ONCE) };
  /** Oldest first. */
  readonly #suspects = new Set<string>();

  constructor(send: Send, timeoutMs: number) {
    this.#send = send;
    this.#timeoutMs = timeoutMs;
  }

  /** In the order of the queries, within one time-out for them all. */
  ask(queries: string[]): Promise<Answer[]> {
    return queries.length > 0 ? this.#rounds.ask(queries) : Promise.resolve([]);
  }

  #answerAll(callers: string[][]): Promise<Answer[]>[] {
    const round: Round = { callers, open: new Map(), deadlineMs: performance.now() + this.#timeoutMs };
    const queries = [...new Set(callers.flat())];
    const answers = new Map(queries.map((one) => [one, new Promise<Answer>((done) => round.open.set(one, done))]));
    const suspects = queries.filter((query) => this.#suspects.has(query));
    const others = queries.filter((query) => !this.#suspects.has(query));
    for (const query of suspects) void this.#askAlone(query, round);
    for (const batch of groupedBatches(others)) void this.#askBatch(batch, round);
    return callers.map((own) => Promise.all(own.map((query) => answers.get(query)!)));
  }

  async #askAlone(query: string, round: Round): Promise<void> {
    const answer = await this.#send(query, (data) => data, round.deadlineMs);
    this.#suspects.delete(query);
    if ('kind' in answer) this.#suspects.add(query);
    if (this.#suspects.size > MOST_SUSPECTS) this.#suspects.delete(this.#suspects.values().next().value!);
    settle(round, query, answer);
  }

  async #askBatch(batch: Batch, round: Round): Promise<void> {
    const { queries } = batch;
    if (queries.length === 1) return this.#askAlone(queries[0]!, round);
    const whole = this.#send(textOf(batch), (data) => takeApart(data, batch), round.deadlineMs).then((parts) => {
      if (!('kind' in parts)) for (const [index, query] of queries.entries()) settle(round, query, parts[index]!);
      return parts;
    });
    const early = await within((round.deadlineMs - performance.now()) / 2, whole);
    if (early && !('kind' in early)) return;
    const apart = this.#askInPieces(batch, round, early === undefined);
    const failure = await whole;
    if (!('kind' in failure)) return;
    // A moment's grace lets the queries that ran out of time say so.
    await within(round.deadlineMs + GRACE_MS - performance.now(), apart);
    for (const query of queries) settle(round, query, failure);
  }

  #askInPieces({ queries, parts }: Batch, round: Round, slow: boolean): Promise<void> {
    const inBatch = new Set(queries);
    const isOneCallers = parts.length === queries.length && round.callers.some((own) => holdsAll(own, queries));
    const slot = isOneCallers ? this.#splits.byQuery : this.#splits.byCaller;
    const isWanted = (): boolean => performance.now() < round.deadlineMs && queries.some((one) => round.open.has(one));
    return slot(async () => {
      if (!isWanted()) return;
      const askedMs = performance.now();
      if ('kind' in (await this.#send('time()', (data) => data, round.deadlineMs)) || !isWanted()) return;
      if (isOneCallers) {
        await pLimit(QUERIES_AT_ONCE).map(queries, (query) => this.#askAlone(query, round));
      } else if (!slow || performance.now() - askedMs < BUSY * this.#timeoutMs) {
        const pieces = round.callers.flatMap((own) => joinedBatches(own.filter((query) => inBatch.delete(query))));
        await Promise.all(pieces.map((piece) => this.#askBatch(piece, round)));
      }
    });
  }
}

const holdsAll = (own: string[], queries: string[]): boolean => queries.every((query) => own.includes(query));
