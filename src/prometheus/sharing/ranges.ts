/** Asks together for the same stretch of several queries' past. */
import type { Fault, TimeRange } from '../reading.js';
import type { Data } from '../reply.js';
import { groupedBatches, takeApart, textOf, type Batch } from './batch.js';
import type { Answer } from './instants.js';
import { Rounds } from './rounds.js';

/** Sends one request with a time-out of its own, and never rejects. */
export type SendRange = <Result extends object>(
  query: string,
  range: TimeRange,
  read: (data: Data) => Result | Fault,
) => Promise<Result | Fault>;

interface Question {
  query: string;
  range: TimeRange;
}

/** The past can wait, so a batch has its whole time-out. If it fails, each query is asked alone. */
export class SharedRanges {
  readonly #send: SendRange;
  readonly #rounds = new Rounds((questions: Question[]) => this.#answerAll(questions));

  constructor(send: SendRange) {
    this.#send = send;
  }

  ask(query: string, range: TimeRange): Promise<Answer> {
    return this.#rounds.ask({ query, range });
  }

  #answerAll(questions: Question[]): Promise<Answer>[] {
    const keyOf = ({ start, end, step }: TimeRange): string => `${start} ${end} ${step}`;
    const answers = new Map<string, Map<string, Promise<Answer>>>();
    for (const [key, range] of new Map(questions.map((one) => [keyOf(one.range), one.range]))) {
      const queries = new Set(questions.filter((one) => keyOf(one.range) === key).map(({ query }) => query));
      answers.set(key, new Map(groupedBatches([...queries]).flatMap((batch) => this.#askBatch(batch, range))));
    }
    return questions.map(({ query, range }) => answers.get(keyOf(range))!.get(query)!);
  }

  #askBatch(batch: Batch, range: TimeRange): [query: string, answer: Promise<Answer>][] {
    const alone = (query: string): Promise<Answer> => this.#send(query, range, (data) => data);
    if (batch.queries.length === 1) return batch.queries.map((query) => [query, alone(query)]);
    const whole = this.#send(textOf(batch), range, (data) => takeApart(data, batch));
    return batch.queries.map((query, index) => [
      query,
      whole.then((parts) => ('kind' in parts ? alone(query) : parts[index]!)),
    ]);
  }
}
