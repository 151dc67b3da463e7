import type { Seconds } from '../api/duration.js';
import type { Allocation, ValidAllocation } from '../kube/allocation.js';
import { messageOf, retryDelay } from '../kube/errors.js';
import { WeeksReader } from './1-observe/past-weeks.js';
import { undecided } from './4-report/conditions.js';
import { Outbox } from './4-report/outbox.js';
import { Reporter } from './4-report/reporter.js';
import type { Ports } from './ports.js';
import { untilNextTick, WorkQueue } from './queue.js';
import { Reconciler } from './reconciler.js';
import { startLines, type StartLine } from './start-line.js';

/** Longer than all of a reconcile's time-outs together, so a slow Prometheus cannot look like a stuck loop. */
const STUCK_AFTER: Seconds = 300;

interface Resource {
  readonly uid: string;
  readonly reporter: Reporter;
  reconciler?: Reconciler;
  /** In a row. */
  failures: number;
}

/** Keeps every resource reconciled for one term of leadership. It starts from nothing but what the cluster stores. */
export class Controller {
  readonly #ports: Ports;
  readonly #queue: WorkQueue;
  readonly #outbox: Outbox;
  readonly #weeksReader: WeeksReader;
  readonly #resources = new Map<string, Resource>();
  readonly #startLines: StartLine[];
  #abandoned = false;

  constructor(ports: Ports, keys: readonly string[]) {
    const { cluster, clock, log } = ports;
    this.#ports = ports;
    this.#outbox = new Outbox(cluster, clock, log);
    this.#weeksReader = new WeeksReader(clock);
    this.#queue = new WorkQueue(clock, async (key, lag) => {
      const delay = await this.#work(key, lag);
      for (const line of this.#startLines) line.done(key);
      return delay;
    });
    this.#startLines = startLines(ports, keys, (key) => this.notify(key));
  }

  get stuck(): boolean {
    return this.#queue.longestRun > STUCK_AFTER;
  }

  /** The resource has come, gone or changed. */
  notify(key: string): void {
    this.#queue.add(key);
  }

  /** Finishes the work in hand, and reports it. */
  async finish(): Promise<void> {
    await this.#queue.stop();
    await this.#outbox.flush();
    this.abandon();
  }

  /** Stops at once: someone else may be in charge. */
  abandon(): void {
    this.#abandoned = true;
    void this.#queue.stop();
    for (const line of this.#startLines) line.stop();
    this.#outbox.clear();
    for (const key of this.#resources.keys()) this.#forget(key);
  }

  async #work(key: string, lag: Seconds): Promise<Seconds | undefined> {
    const { cluster, clock, log, metrics } = this.#ports;
    const allocation = cluster.allocation(key);
    if (this.#resources.get(key)?.uid !== allocation?.uid) this.#forget(key);
    if (!allocation) return undefined;
    const resource = this.#resourceFor(allocation);
    if (allocation.kind === 'invalid') {
      resource.reporter.publish(allocation, undecided('InvalidSpec', allocation.problem), clock.now());
      metrics.show(allocation, resource.reporter.status, undefined);
      return undefined;
    }

    const started = clock.now();
    const { interval } = allocation.spec.scaling;
    const errors = await this.#reconcile(allocation, resource).catch((error: unknown) => {
      log.error({ resource: key, err: error }, 'the reconcile failed');
      if (this.#abandoned) return [error];
      resource.reporter.publish(allocation, undecided('InternalError', messageOf(error)), clock.now());
      metrics.show(allocation, resource.reporter.status, undefined);
      return [error];
    });
    metrics.countReconcile(errors.length > 0 ? 'failed' : 'ok', lag, clock.now() - started);
    resource.failures = errors.length > 0 ? resource.failures + 1 : 0;
    if (errors.length === 0) return untilNextTick(key, interval, clock.now());
    return Math.max(...errors.map((error) => retryDelay(error, resource.failures - 1, interval)));
  }

  /** Gives the errors that call for an early retry. */
  async #reconcile(allocation: ValidAllocation, resource: Resource): Promise<unknown[]> {
    const { clock, log, metrics } = this.#ports;
    const { key } = allocation;
    resource.reconciler ??= new Reconciler(this.#ports, allocation, {
      requeue: () => this.notify(key),
      inCharge: () => this.#resources.get(key) === resource,
      weeksReader: this.#weeksReader,
    });
    const findings = await resource.reconciler.reconcile(allocation);
    if (!findings || this.#abandoned) return [];
    const status = resource.reporter.report(findings, clock.now());
    metrics.show(allocation, resource.reporter.status, findings);
    log.debug({ resource: key, status }, 'reconciled');
    return findings.action.failures.map(({ error }) => error);
  }

  #resourceFor({ key, uid, status }: Allocation): Resource {
    let resource = this.#resources.get(key);
    if (!resource) {
      resource = { uid, reporter: new Reporter(this.#outbox, status, this.#ports.clock.now()), failures: 0 };
      this.#resources.set(key, resource);
    }
    return resource;
  }

  #forget(key: string): void {
    this.#resources.delete(key);
    this.#ports.metrics.hide(key);
  }
}
