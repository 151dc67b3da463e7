/** Asks once for the weeks behind a resource's patterns, and holds them until its next decision. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { learnsPatterns } from '../../policy/history.js';
import type { PastWeeks } from '../../policy/types.js';
import type { Queries } from '../../prometheus/queries.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import type { WeeksReader } from './past-weeks.js';

/** After each failure, the wait before the next try doubles. */
const FIRST_WAIT: Seconds = 300;

interface Job {
  readonly sourceName: string;
  readonly query: string;
  /** Infinity while it is being read, and once it has been. */
  dueAt: Seconds;
  failures: number;
  arrived?: PastWeeks;
}

export class PatternWarmUp {
  readonly #reader: WeeksReader;
  readonly #isAlive: () => boolean;
  #job: Job | undefined;

  constructor(reader: WeeksReader, isAlive: () => boolean) {
    this.#reader = reader;
    this.#isAlive = isAlive;
  }

  /** Another query or another source needs weeks of its own. */
  follow(spec: Spec, { arrivalRate, tiers }: Queries): void {
    const query = learnsPatterns(spec) ? (arrivalRate ?? tiers[0]!.arrivalRate) : undefined;
    if (query === this.#job?.query && spec.source === this.#job?.sourceName) return;
    this.#job = query === undefined ? undefined : { sourceName: spec.source, query, dueAt: 0, failures: 0 };
  }

  /** Joins the queue, if a read is due. */
  fetch(source: MetricsSource, now: Seconds): void {
    const job = this.#job;
    if (!job || now < job.dueAt) return;
    job.dueAt = Infinity;
    const isWanted = (): boolean => this.#job === job && this.#isAlive();
    void this.#reader.read({ sourceName: job.sourceName, query: job.query, source, isWanted }).then((weeks) => {
      job.arrived = weeks;
      if (!weeks) job.dueAt = now + FIRST_WAIT * 2 ** job.failures++;
    });
  }

  /** The weeks, once, after they have arrived. */
  take(): PastWeeks | undefined {
    const weeks = this.#job?.arrived;
    if (weeks) this.#job!.arrived = undefined;
    return weeks;
  }
}
