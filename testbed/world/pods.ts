import type { Seconds } from '../../src/api/duration.js';
import type { ServiceTruth } from './truth.js';

/** One service's pods. */
export class Pods {
  replicas: number;
  readonly #truth: ServiceTruth;
  /** When each pod became ready, or will, oldest first. */
  readonly #ready: Seconds[];
  readonly #starting: Seconds[] = [];

  constructor(truth: ServiceTruth, replicas: number) {
    this.#truth = truth;
    this.replicas = replicas;
    this.#ready = Array<Seconds>(replicas).fill(-Infinity);
  }

  get ready(): number {
    return this.#ready.length;
  }

  get starting(): number {
    return this.#starting.length;
  }

  /** The mean over the ready pods of a coldness that starts at 1, and is gone after `fading`. */
  coldShare(fading: Seconds, now: Seconds): number {
    return this.#ready.reduce((sum, since) => sum + Math.max(0, 1 - (now - since) / fading), 0) / (this.ready || 1);
  }

  /** The newest pods are the first to be removed. */
  scale(replicas: number, now: Seconds): void {
    this.replicas = replicas;
    this.advance(now);
  }

  /** As when a node fails. They are replaced. */
  lose(count: number, now: Seconds): void {
    this.#ready.length -= count;
    this.advance(now);
  }

  advance(now: Seconds): void {
    const { quota, startupTime, unready } = this.#truth;
    const viable = this.replicas - Math.floor(unready * this.replicas);
    this.#ready.length = Math.min(this.ready, viable);
    this.#starting.length = Math.min(this.starting, viable - this.ready);
    while (this.ready + this.starting < Math.min(viable, quota)) this.#starting.push(now + startupTime);
    while (this.#starting[0]! <= now) this.#ready.push(this.#starting.shift()!);
  }
}
