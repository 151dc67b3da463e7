import type { Logger } from 'pino';
import type { Seconds } from '../../api/duration.js';
import type { Status } from '../../api/status.js';
import type { Allocation } from '../../kube/allocation.js';
import type { Cluster, ClusterEvent } from '../../kube/cluster.js';
import { hasStatus, messageOf, retryDelay } from '../../kube/errors.js';
import type { Cancel, Clock } from '../clock.js';

/** Far below the client's limit, so that a scale write never queues behind these. */
const WRITES_AT_ONCE = 4;
const MAX_WAITING_EVENTS = 2000;
const LONGEST_RETRY: Seconds = 30;

interface Letter {
  /** Of the resource, for the log. */
  resource: string;
  send: () => Promise<void>;
}

/**
 * Writes statuses and Events in the background. A resource's newest status replaces one that is still waiting. While
 * the API server is down or busy, everything waits; a write that it refuses is logged and dropped, so that one
 * resource's failing webhook holds up no other.
 */
export class Outbox {
  readonly #cluster: Cluster;
  readonly #clock: Clock;
  readonly #log: Logger;
  /** Oldest first. A status is filed under its resource's key, an Event under a number. */
  readonly #waiting = new Map<string | number, Letter>();
  readonly #sending = new Map<string | number, Promise<void>>();
  #events = { filed: 0, waiting: 0 };
  #failures = 0;
  #backOff: Cancel | undefined;

  constructor(cluster: Cluster, clock: Clock, log: Logger) {
    this.#cluster = cluster;
    this.#clock = clock;
    this.#log = log;
  }

  status(allocation: Allocation, status: Status): void {
    const { key } = allocation;
    this.#waiting.set(key, { resource: key, send: () => this.#cluster.writeStatus(allocation, status) });
    this.#pump();
  }

  /** Every Event is in the log too, so one that finds the outbox full is not lost altogether. */
  event(allocation: Allocation, event: ClusterEvent): void {
    const { key } = allocation;
    this.#log[event.type === 'Warning' ? 'warn' : 'info']({ resource: key, reason: event.reason }, event.message);
    if (this.#events.waiting >= MAX_WAITING_EVENTS) return;
    this.#events.waiting++;
    this.#waiting.set(this.#events.filed++, {
      resource: key,
      send: () => this.#cluster.recordEvent(allocation, event),
    });
    this.#pump();
  }

  /** Resolves when everything has been sent, or the API server has begun to fail. */
  async flush(): Promise<void> {
    while (this.#sending.size > 0) await Promise.all(this.#sending.values());
  }

  /** Drops what is waiting. */
  clear(): void {
    this.#backOff?.();
    this.#backOff = () => {};
    this.#waiting.clear();
  }

  #pump(): void {
    for (const [id, letter] of this.#waiting) {
      if (this.#backOff || this.#sending.size >= WRITES_AT_ONCE) return;
      // Two statuses of one resource must not overtake each other.
      if (this.#sending.has(id)) continue;
      this.#waiting.delete(id);
      const sent = this.#send(letter).then((settled) => {
        this.#sending.delete(id);
        if (!settled && !this.#waiting.has(id)) this.#waiting.set(id, letter);
        if (settled && typeof id === 'number') this.#events.waiting--;
        this.#pump();
      });
      this.#sending.set(id, sent);
    }
  }

  /** False if the letter is to be sent again. */
  async #send({ resource, send }: Letter): Promise<boolean> {
    try {
      await send();
      this.#failures = 0;
    } catch (error) {
      if (hasStatus(error, 0, 401, 429, 502, 503, 504)) {
        this.#backOff ??= this.#clock.after(retryDelay(error, this.#failures++, LONGEST_RETRY), () => {
          this.#backOff = undefined;
          this.#pump();
        });
        return false;
      }
      if (!hasStatus(error, 404)) this.#log.warn({ resource }, `cannot write a status or Event: ${messageOf(error)}`);
    }
    return true;
  }
}
