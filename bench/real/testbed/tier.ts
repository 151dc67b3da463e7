import type { Seconds } from '../../../src/api/duration.js';
import { listen, type Listening } from '../../../testbed/loopback.js';
import type { Random } from '../../../testbed/random.js';
import type { Service } from '../apps/application.js';
import { grpcBalancer, httpBalancer } from './balancer.js';
import { Replica, type Surroundings } from './replica.js';

/** One service of one copy: a balancer, and a process for each pod. */
export class Tier {
  readonly service: Service;
  /** The running processes, ready or not, by pod. */
  readonly replicas = new Map<string, Replica>();
  readonly #surroundings: Surroundings;
  readonly #starts = new Map<string, Promise<Replica | undefined>>();
  readonly #ends: Promise<void>[] = [];
  #readyPods: ReadonlySet<string> = new Set();
  #endedCpuTime: Seconds = 0;
  #failure: Error | undefined;
  #balancer: Listening | undefined;

  static async start(service: Service, surroundings: Surroundings, random: Random): Promise<Tier> {
    const tier = new Tier(service, surroundings);
    const balancer = service.protocol === 'grpc' ? grpcBalancer : httpBalancer;
    const pick = (ready = tier.ready): Replica | undefined => ready[Math.floor(random() * ready.length)];
    tier.#balancer = await listen(balancer(pick));
    return tier;
  }

  private constructor(service: Service, surroundings: Surroundings) {
    this.service = service;
    this.#surroundings = surroundings;
  }

  get name(): string {
    return this.service.name;
  }

  get port(): number {
    return this.#balancer!.port;
  }

  /** Ready or not. */
  get pods(): number {
    return this.#starts.size;
  }

  get ready(): Replica[] {
    return [...this.#readyPods].flatMap((pod) => this.replicas.get(pod) ?? []);
  }

  /** Of every replica that it has had. */
  get cpuTime(): Seconds {
    return [...this.replicas.values()].reduce((sum, { cpuTime }) => sum + cpuTime, this.#endedCpuTime);
  }

  /** Starts a process for each new pod, and drains and ends that of each pod that has gone. */
  setPods(pods: readonly string[], ready: readonly string[] = pods): void {
    this.#readyPods = new Set(ready);
    for (const pod of pods) if (!this.#starts.has(pod)) this.#starts.set(pod, this.#start(pod));
    for (const pod of this.#starts.keys()) if (!pods.includes(pod)) this.#ends.push(this.#end(pod));
  }

  /** A process that could not start, or has died, would be blamed on the autoscaler, so it spoils the run. */
  assertSound(): void {
    if (this.#failure) throw this.#failure;
    for (const [pod, { alive }] of this.replicas) if (!alive) throw new Error(`the process of ${pod} has died`);
  }

  async stop(): Promise<void> {
    this.setPods([]);
    await this.#balancer!.close();
    await Promise.all(this.#ends);
  }

  async #start(pod: string): Promise<Replica | undefined> {
    const start = (): Promise<Replica> => Replica.start(this.service, this.#surroundings);
    try {
      // Another program may take a free port first.
      const replica = await start().catch(start);
      this.replicas.set(pod, replica);
      return replica;
    } catch (cause) {
      this.#failure = new Error(`the process of ${pod} did not start`, { cause });
      return undefined;
    }
  }

  async #end(pod: string): Promise<void> {
    const start = this.#starts.get(pod);
    this.#starts.delete(pod);
    const replica = await start;
    this.replicas.delete(pod);
    this.#endedCpuTime += replica?.cpuTime ?? 0;
    await replica?.drain();
  }
}
