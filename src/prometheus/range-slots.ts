import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';

/** A task waits while the event loop is busier than this, but not for ever. */
const BUSY = { share: 0.75, overMs: 400, mostRests: 3 };

/**
 * Runs a few tasks at once, in order of arrival, except that a caller who comes straight back keeps its slot. So a
 * history is read to its end before the next is begun, and thousands are never held half read. The past can
 * wait, so it takes only the time that the process has to spare.
 */
export class RangeSlots {
  readonly #waiting: (() => void)[] = [];
  #free: number;
  /** Slots that were given up in this turn of the event loop. */
  #offered = 0;
  #usage = { since: performance.eventLoopUtilization(), share: 0 };

  constructor(count: number) {
    this.#free = count;
  }

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.#offered > 0) this.#offered--;
    else if (this.#free > 0) this.#free--;
    else await new Promise<void>((start) => this.#waiting.push(start));
    try {
      for (let rests = 0; rests < BUSY.mostRests && this.#isBusy(); rests++) await sleep(BUSY.overMs);
      return await task();
    } finally {
      this.#offered++;
      setImmediate(() => this.#passOn());
    }
  }

  #isBusy(): boolean {
    const now = performance.eventLoopUtilization();
    const { idle, active, utilization } = performance.eventLoopUtilization(now, this.#usage.since);
    if (idle + active >= BUSY.overMs) this.#usage = { since: now, share: utilization };
    return this.#usage.share > BUSY.share;
  }

  #passOn(): void {
    for (; this.#offered > 0; this.#offered--) {
      const start = this.#waiting.shift();
      if (start) start();
      else this.#free++;
    }
  }
}
