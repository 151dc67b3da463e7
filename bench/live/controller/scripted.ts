/** An application that only keeps counters: random calls bring random work to whichever pods are ready. */
import type { Seconds } from '../../../src/api/duration.js';
import { exponential, seeded, type Random } from '../../../testbed/random.js';
import { IDLE_CORES, TIERS, TIMEOUT, type TierFacts } from '../scenario.js';
import type { Case } from './cases.js';

class ScriptedTier {
  readonly name: string;
  readonly replicas: Map<string, { cpuTime: Seconds; backlog: Seconds }> = new Map();
  readonly #facts: TierFacts;

  constructor(facts: TierFacts) {
    this.name = facts.name;
    this.#facts = facts;
  }

  setReady(pods: readonly string[]): void {
    for (const pod of this.replicas.keys()) if (!pods.includes(pod)) this.replicas.delete(pod);
    for (const pod of pods) if (!this.replicas.has(pod)) this.replicas.set(pod, { cpuTime: 0, backlog: 0 });
  }

  serveOneSecond(requests: number, speed: number, random: Random): void {
    const pods = [...this.replicas.values()];
    for (let call = 0; call < requests * this.#facts.visits; call++) {
      pods[Math.floor(random() * pods.length)]!.backlog += exponential(random, this.#facts.serviceDemand / speed);
    }
    for (const pod of pods) {
      const done = Math.min(pod.backlog, 1);
      pod.cpuTime += done + IDLE_CORES;
      pod.backlog = Math.min(pod.backlog - done, TIMEOUT);
    }
  }
}

export class ScriptedCopy {
  readonly name: string;
  readonly tiers: readonly ScriptedTier[] = TIERS.map((facts) => new ScriptedTier(facts));
  readonly #speed: number;
  readonly #random: Random;

  constructor({ name, speed, seed }: Case) {
    this.name = name;
    this.#speed = speed;
    this.#random = seeded(seed);
  }

  /** Gives the number of user requests that came. */
  serveOneSecond(rate: number): number {
    let requests = 0;
    const gap = (): Seconds => exponential(this.#random, 1 / (rate * this.#speed));
    for (let time = gap(); time < 1; time += gap()) requests++;
    for (const tier of this.tiers) tier.serveOneSecond(requests, this.#speed, this.#random);
    return requests;
  }
}
