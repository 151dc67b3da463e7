import { setImmediate } from 'node:timers/promises';
import TinyQueue from 'tinyqueue';
import type { Seconds } from '../../src/api/duration.js';
import type { Cancel, Clock } from '../../src/controller/clock.js';

interface Timer {
  at: Seconds;
  order: number;
  run: (() => void) | undefined;
}

/** Time that passes only when it is told to. */
export class VirtualClock implements Clock {
  readonly #timers = new TinyQueue<Timer>([], (one, other) => one.at - other.at || one.order - other.order);
  #now: Seconds;
  #made = 0;

  constructor(start: Seconds) {
    this.#now = start;
  }

  now(): Seconds {
    return this.#now;
  }

  after(delay: Seconds, run: () => void): Cancel {
    const timer: Timer = { at: this.#now + delay, order: this.#made++, run };
    this.#timers.push(timer);
    return () => (timer.run = undefined);
  }

  /** Fires each timer at its time, and lets the promises that it starts settle before the next. */
  async advance(duration: Seconds): Promise<void> {
    const end = this.#now + duration;
    while ((this.#timers.peek()?.at ?? Infinity) <= end) {
      const { at, run } = this.#timers.pop()!;
      if (!run) continue;
      this.#now = at;
      run();
      await setImmediate();
    }
    this.#now = end;
  }
}
