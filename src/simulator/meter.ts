import type { Seconds } from '../api/duration.js';

const WINDOW: Seconds = 60;
/** Lapsed entries are dropped this many at a time, since dropping each took much of a replay's time. */
const BATCH = 256;

/** The mean of a quantity over the last minute, as `rate(…[1m])` gives it. */
export class Meter {
  /** Oldest first, from `#first` to before `#end`. Only the oldest may reach back beyond the window. */
  readonly #durations: Seconds[] = [];
  readonly #values: number[] = [];
  #first = 0;
  #end = 0;
  #span: Seconds = 0;

  add(value: number, duration: Seconds): void {
    this.#durations[this.#end] = duration;
    this.#values[this.#end++] = value;
    this.#span += duration;
    while (this.#span - this.#durations[this.#first]! >= WINDOW) this.#span -= this.#durations[this.#first++]!;
    if (this.#first < BATCH) return;
    this.#durations.copyWithin(0, this.#first, this.#end);
    this.#values.copyWithin(0, this.#first, this.#end);
    this.#end -= this.#first;
    this.#first = 0;
  }

  /** 0 before anything has been added. */
  get mean(): number {
    if (this.#end === 0) return 0;
    const beyond = Math.max(0, this.#span - WINDOW);
    let total = this.#values[this.#first]! * (this.#durations[this.#first]! - beyond);
    for (let index = this.#first + 1; index < this.#end; index++)
      total += this.#values[index]! * this.#durations[index]!;
    return total / (this.#span - beyond);
  }
}
