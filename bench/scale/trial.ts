/** One operator at work on the fleet, scraped at each interval. */
import { loadavg } from 'node:os';
import type { Seconds } from '../../src/api/duration.js';
import type { Operator } from '../../testbed/cluster/operator.js';
import type { Prometheus } from '../../testbed/cluster/prometheus.js';
import type { Stage } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { cores, mostResident, perSecond, rangesAsked, read, total, type Reading } from './usage.js';

export const INTERVAL: Seconds = 15;

const READY_POLL: Seconds = 5;

/** How far the reconciles of a steady interval may be from one for each resource. */
const UNEVEN = 0.02;

export interface Sight extends Reading {
  ranges: number;
}

export const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(0)} MiB`;

export class Trial {
  readonly operator: Operator;
  readonly started: Seconds;
  readonly #prometheus: Prometheus;
  readonly #pids: Record<string, number>;
  #last: Sight | undefined;

  static async start(stage: Stage, prometheus: Prometheus): Promise<Trial> {
    const started = performance.now() / 1000;
    const operator = await stage.startOperator(['--leader-elect', '--prometheus-url', prometheus.url]);
    const servers = { api: stage.plane.apiServer.pid, prometheus: prometheus.daemon.pid, benchmark: process.pid };
    return new Trial(operator, prometheus, { operator: operator.pid, ...servers }, started);
  }

  private constructor(operator: Operator, prometheus: Prometheus, pids: Record<string, number>, started: Seconds) {
    this.operator = operator;
    this.#prometheus = prometheus;
    this.#pids = pids;
    this.started = started;
  }

  /** The time from the start until every resource is Ready. Undefined if that has not happened within `patience`. */
  async untilReady(size: number, patience: Seconds): Promise<Seconds | undefined> {
    for (;;) {
      const { time, ready } = await this.next(READY_POLL);
      if (ready === size) return time - this.started;
      if (time - this.started >= patience) return undefined;
    }
  }

  /** Waits until the last hours have been read, or `patience` has run out. Each history that arrives adds a reconcile. */
  async warmUp(size: number, patience: Seconds): Promise<void> {
    for (let waited = 0, steady = 0; waited < patience && steady < 2; waited += INTERVAL) {
      const before = this.#last!;
      const each = (perSecond(before, await this.next(), 'tierscale_reconciles') * INTERVAL) / size;
      steady = Math.abs(each - 1) <= UNEVEN ? steady + 1 : 0;
    }
  }

  /** A sight for each interval of the span, and the one before them. */
  async watch(span: Seconds): Promise<Sight[]> {
    const sights = [await this.next(0)];
    while (sights.length <= span / INTERVAL) sights.push(await this.next());
    return sights;
  }

  async next(wait: Seconds = INTERVAL): Promise<Sight> {
    const before = this.#last;
    if (before) await pause(Math.max(0, before.time + wait - performance.now() / 1000));
    const ranges = await rangesAsked(this.#prometheus);
    const sight = { ...(await read(this.operator, this.#pids)), ranges };
    if (before && wait > 0) this.#tell(before, sight);
    return (this.#last = sight);
  }

  #tell(before: Sight, after: Sight): void {
    const rate = (name: string): string => perSecond(before, after, `tierscale_${name}`).toFixed(0);
    const used = Object.keys(this.#pids).map((name) => `${name} ${cores(before, after, name).toFixed(2)}`);
    console.error(
      [
        `${(after.time - this.started).toFixed(0)}s: ${after.ready} of ${total(after, 'tierscale_resources')} ready`,
        `${after.ranges} ranges`,
        `a second: ${rate('reconciles')} reconciles, ${rate('prometheus_requests')} queries, ${rate('kubernetes_requests')} API requests`,
        `cores: ${used.join(', ')}`,
        `${mebibytes(total(after, 'process_resident_memory'))}, at most ${mebibytes(mostResident(this.operator.pid))}`,
        `load ${loadavg()[0]!.toFixed(1)}`,
      ].join('; '),
    );
  }
}
