import type { Seconds } from '../api/duration.js';
import type { Cancel, Clock } from './clock.js';

/** Does a key's work, which began `lag` late, and gives the delay until it is next due, if ever. Must not reject. */
export type Work = (key: string, lag: Seconds) => Promise<Seconds | undefined>;

/**
 * Runs each key's work when it is due, and never twice at once. Keys do not wait for one another, so a resource whose
 * Prometheus hangs delays no other.
 */
export class WorkQueue {
  readonly #clock: Clock;
  readonly #work: Work;
  readonly #waiting = new Map<string, { dueAt: Seconds; cancel: Cancel }>();
  readonly #running = new Map<string, { since: Seconds; again: boolean; done: Promise<void> }>();
  #stopped = false;

  constructor(clock: Clock, work: Work) {
    this.#clock = clock;
    this.#work = work;
  }

  /** For how long the oldest work in hand has run. */
  get longestRun(): Seconds {
    const [oldest] = this.#running.values();
    return oldest ? this.#clock.now() - oldest.since : 0;
  }

  /** Of two requests for a key, the earlier holds. A key whose work is in hand runs again as soon as that ends. */
  add(key: string, delay: Seconds = 0): void {
    if (this.#stopped) return;
    const running = this.#running.get(key);
    if (running) {
      running.again = true;
      return;
    }
    const dueAt = this.#clock.now() + delay;
    const waiting = this.#waiting.get(key);
    if (waiting && delay > 0 && waiting.dueAt <= dueAt) return;
    waiting?.cancel();
    this.#waiting.set(key, { dueAt, cancel: this.#clock.after(delay, () => this.#start(key, dueAt)) });
  }

  /** Starts nothing more, and resolves when the work in hand is done. */
  async stop(): Promise<void> {
    this.#stopped = true;
    for (const { cancel } of this.#waiting.values()) cancel();
    this.#waiting.clear();
    await Promise.all([...this.#running.values()].map(({ done }) => done));
  }

  #start(key: string, dueAt: Seconds): void {
    this.#waiting.delete(key);
    const since = this.#clock.now();
    const done = this.#work(key, Math.max(0, since - dueAt)).then((delay) => {
      const { again } = this.#running.get(key)!;
      this.#running.delete(key);
      if (again || delay !== undefined) this.add(key, again ? 0 : delay);
    });
    this.#running.set(key, { since, again: false, done });
  }
}

/** Ticks fall on this many moments of an interval, however many keys there are. Those of one moment share their queries. */
const MOMENTS = 30;
const LEAST_GAP: Seconds = 0.2;

/** The time until the key's next tick. Each key has its own phase, which spreads the load over the interval. */
export function untilNextTick(key: string, interval: Seconds, now: Seconds): Seconds {
  const gap = Math.max(interval / MOMENTS, LEAST_GAP);
  const offset = Math.floor((phaseOf(key) * interval) / gap) * gap;
  const left = interval - ((now + offset) % interval);
  // A timer may fire a moment early, and must not make the same tick twice.
  return left < interval / 20 ? left + interval : left;
}

/** A share from 0 to 1 that is fixed for a key, and evenly spread over keys. */
export function phaseOf(key: string): number {
  let hash = 0;
  for (let index = 0; index < key.length; index++) {
    hash = Math.imul(hash ^ key.charCodeAt(index), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return (hash >>> 0) / 2 ** 32;
}
