/**
 * Reads weeks of a rate, from which its patterns are learned again after a start. That is a lot to ask of Prometheus,
 * so each source is asked for one page at a time, with a rest after each, however many resources are waiting.
 */
import pLimit, { type LimitFunction } from 'p-limit';
import type { Seconds } from '../../api/duration.js';
import { PATTERN_MEMORY } from '../../policy/3-forecast/patterns/surges.js';
import type { PastWeeks } from '../../policy/types.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import type { Clock } from '../clock.js';

/** In minutes, which are also its points: Prometheus refuses more than 11,000. A page that is too much is halved. */
const PAGE = { longest: 4 * 1440, shortest: 360 };
/**
 * A rest lasts as long as its page took, so a busy server is asked less often. The limit is for a page that spent minutes
 * in line behind other resources' recent history.
 */
const REST = { least: 0.2, most: 10 };

export interface WeeksRequest {
  readonly sourceName: string;
  readonly source: MetricsSource;
  readonly query: string;
  /** False once the resource has gone, or asks another query. */
  readonly isWanted: () => boolean;
}

export class WeeksReader {
  readonly #clock: Clock;
  readonly #turns = new Map<string, LimitFunction>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Undefined if the server fails, or the answer is no longer wanted. */
  read(request: WeeksRequest): Promise<PastWeeks | undefined> {
    const turn = this.#turns.get(request.sourceName) ?? pLimit(1);
    this.#turns.set(request.sourceName, turn);
    return turn(() => this.#pages(request));
  }

  /** Newest first, until one is empty: the server's retention ends there. */
  async #pages({ source, query, isWanted }: WeeksRequest): Promise<PastWeeks | undefined> {
    const start = 60 * (Math.floor(this.#clock.now() / 60) - PATTERN_MEMORY + 1);
    const rates = new Float32Array(PATTERN_MEMORY).fill(NaN);
    let [unread, page] = [PATTERN_MEMORY, PAGE.longest];
    while (unread > 0) {
      if (!isWanted()) return undefined;
      const first = Math.max(0, unread - page);
      const asked = this.#clock.now();
      const reading = await source.range(query, {
        start: start + 60 * first,
        end: start + 60 * (unread - 1),
        step: 60,
      });
      const rest: Seconds = Math.min(Math.max(this.#clock.now() - asked, REST.least), REST.most);
      await new Promise<void>((resolve) => this.#clock.after(rest, resolve));
      if (reading.kind === 'fault') {
        if (page <= PAGE.shortest) break;
        page /= 2;
        continue;
      }
      if (reading.samples.length === 0) return { start, rates };
      for (const { time, value } of reading.samples) rates[Math.round((time - start) / 60)] = value;
      unread = first;
    }
    // Some stores refuse what is beyond their retention, so whatever came before a failure is used.
    return unread < PATTERN_MEMORY ? { start, rates } : undefined;
  }
}
