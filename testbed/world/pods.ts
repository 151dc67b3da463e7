import type { Seconds } from '../../src/api/duration.js';
import type { ServiceTruth } from './truth.js';

/** One service's pods. */
export class Pods {
  replicas: number;
  ready: number;
  readonly #truth: ServiceTruth;
  /** When each starting pod will be ready, oldest first. */
  #starting: Seconds[] = [];

  constructor(truth: ServiceTruth, replicas: number) {
    this.#truth = truth;
    this.replicas = this.ready = replicas;
  }

  get starting(): number {
    return this.#starting.length;
  }

  /** Pods that are still starting are the first to be removed. */
  scale(replicas: number, now: Seconds): void {
    this.replicas = replicas;
    this.ready = Math.min(this.ready, replicas);
    this.#starting.length = Math.min(this.starting, replicas - this.ready);
    this.advance(now);
  }

  /** As when a node fails. They are replaced. */
  lose(count: number, now: Seconds): void {
    this.ready -= count;
    this.advance(now);
  }

  advance(now: Seconds): void {
    const { quota, startupTime } = this.#truth;
    while (this.ready + this.starting < Math.min(this.replicas, quota)) this.#starting.push(now + startupTime);
    for (; this.#starting[0]! <= now; this.ready++) this.#starting.shift();
  }
}
