import type { Seconds } from '../../api/duration.js';
import { Agenda } from './agenda.js';

/** What a replica knows of a call. */
export interface Job {
  /** An abandoned job stays in a queue until it reaches the front. */
  isOver: boolean;
}

/** One pod: slots that calls take in order of arrival, and cores that it shares equally, at most one to a call. */
export class Replica<Call extends Job> {
  /** Tells the latest departure that was scheduled from those that are out of date. */
  departsAt: Seconds = Infinity;
  readonly #cores: number;
  #freeSlots: number;
  #waiting: Call[] = [];
  #firstWaiting = 0;
  /** Each call leaves the CPU when `#served` reaches its time. */
  readonly #computing = new Agenda<Call>();
  #active = 0;
  /** The CPU time that a call would have had by `#servedAt`, had it always been there. */
  #served: Seconds = 0;
  #servedAt: Seconds = 0;

  constructor(cores: number, slots: number) {
    this.#cores = cores;
    this.#freeSlots = slots;
  }

  /** False if the call has to queue. */
  takeSlot(call: Call): boolean {
    if (this.#freeSlots < 1) {
      this.#waiting.push(call);
      return false;
    }
    this.#freeSlots--;
    return true;
  }

  /** Returns the call that takes the slot over, if one is waiting. */
  releaseSlot(): Call | undefined {
    while (this.#firstWaiting < this.#waiting.length) {
      const next = this.#waiting[this.#firstWaiting++]!;
      if (this.#firstWaiting > 64 && 2 * this.#firstWaiting > this.#waiting.length) {
        this.#waiting = this.#waiting.slice(this.#firstWaiting);
        this.#firstWaiting = 0;
      }
      if (!next.isOver) return next;
    }
    this.#freeSlots++;
    return undefined;
  }

  startComputing(call: Call, demand: Seconds, now: Seconds): void {
    this.#catchUp(now);
    this.#computing.add(this.#served + demand, call);
    this.#active++;
  }

  /** Takes the call that `nextDeparture` was for off the CPU. */
  finishComputing(now: Seconds): Call {
    this.dropOne(now);
    return this.#computing.take();
  }

  /** For a call that was abandoned on the CPU. */
  dropOne(now: Seconds): void {
    this.#catchUp(now);
    this.#active--;
  }

  /** Infinity if the CPU is idle. */
  nextDeparture(): Seconds {
    while (this.#computing.first?.isOver) this.#computing.take();
    return this.#servedAt + Math.max(0, this.#computing.firstTime - this.#served) / this.#coresPerCall();
  }

  #catchUp(now: Seconds): void {
    this.#served += (now - this.#servedAt) * this.#coresPerCall();
    this.#servedAt = now;
  }

  #coresPerCall(): number {
    return Math.min(1, this.#cores / this.#active);
  }
}
