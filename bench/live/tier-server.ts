import type { Seconds } from '../../src/api/duration.js';
import type { Listening } from '../../testbed/loopback.js';
import type { Random } from '../../testbed/random.js';
import { send, serve, type Call } from './call.js';
import { now } from './clock.js';
import { Replica } from './replica.js';

/** One tier's HTTP server. Like a Service, it hands each call to a ready replica at random. */
export class TierServer {
  readonly name: string;
  readonly #next: TierServer | undefined;
  readonly #random: Random;
  #replicas = new Map<string, Replica>();
  #listening!: Listening;

  static async start(name: string, next: TierServer | undefined, random: Random): Promise<TierServer> {
    const server = new TierServer(name, next, random);
    server.#listening = await serve((call, deadline) => server.#handle(call, deadline));
    return server;
  }

  private constructor(name: string, next: TierServer | undefined, random: Random) {
    this.name = name;
    this.#next = next;
    this.#random = random;
  }

  get port(): number {
    return this.#listening.port;
  }

  /** By pod name. */
  get replicas(): ReadonlyMap<string, Replica> {
    return this.#replicas;
  }

  /** A replica that is no longer named finishes the calls that it has. */
  setReady(pods: readonly string[]): void {
    this.#replicas = new Map(pods.map((pod) => [pod, this.#replicas.get(pod) ?? new Replica()]));
  }

  stop(): Promise<void> {
    return this.#listening.close();
  }

  async #handle({ work, calls }: Call, deadline: Seconds): Promise<Seconds> {
    const start = now();
    const replica = [...this.#replicas.values()][Math.floor(this.#random() * this.#replicas.size)];
    if (!replica) throw new Error(`tier ${this.name} has no ready replica`);
    let emulated = await replica.compute(work, deadline);
    for (const call of calls) if (now() < deadline) emulated += await send(this.#next!.port, call, deadline);
    replica.finished.count++;
    replica.finished.sum += now() - start;
    return emulated;
  }
}
