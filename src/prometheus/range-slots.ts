/**
 * Runs a few tasks at once, in order of arrival, except that a caller who comes straight back keeps its slot. So a
 * history is read to its end before the next is begun, and thousands are never held half read.
 */
export class RangeSlots {
  readonly #waiting: (() => void)[] = [];
  #free: number;
  /** Slots that were given up in this turn of the event loop. */
  #offered = 0;

  constructor(count: number) {
    this.#free = count;
  }

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.#offered > 0) this.#offered--;
    else if (this.#free > 0) this.#free--;
    else await new Promise<void>((start) => this.#waiting.push(start));
    try {
      return await task();
    } finally {
      this.#offered++;
      setImmediate(() => this.#passOn());
    }
  }

  #passOn(): void {
    for (; this.#offered > 0; this.#offered--) {
      const start = this.#waiting.shift();
      if (start) start();
      else this.#free++;
    }
  }
}
