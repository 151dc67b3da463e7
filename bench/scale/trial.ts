/** One operator at work on the fleet, scraped at each interval. */
import { loadavg } from 'node:os';
import type { Seconds } from '../../src/api/duration.js';
import type { Operator } from '../../testbed/cluster/operator.js';
import type { Prometheus } from '../../testbed/cluster/prometheus.js';
import type { Stage } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import type { Front } from './front.js';
import { cores, mostResident, perSecond, read, total, type Reading } from './usage.js';

export const INTERVAL: Seconds = 15;

/** Range queries a second. Weeks of history go on being read at up to this rate, long after the start. */
const BACKGROUND_RANGES = 6;

export interface Sight extends Reading {
  ranges: number;
}

export const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(0)} MiB`;

export class Trial {
  readonly operator: Operator;
  readonly #front: Front;
  readonly #pids: Record<string, number>;
  readonly #started: Seconds;
  #last: Sight | undefined;

  static async start(stage: Stage, prometheus: Prometheus, front: Front): Promise<Trial> {
    const started = performance.now() / 1000;
    const operator = await stage.startOperator(['--leader-elect', '--prometheus-url', front.url]);
    const servers = { api: stage.plane.apiServer.pid, prometheus: prometheus.daemon.pid, benchmark: process.pid };
    return new Trial(operator, front, { operator: operator.pid, ...servers }, started);
  }

  private constructor(operator: Operator, front: Front, pids: Record<string, number>, started: Seconds) {
    this.operator = operator;
    this.#front = front;
    this.#pids = pids;
    this.#started = started;
  }

  /** The time from the start until every resource is Ready. Undefined if that has not happened within `patience`. */
  async untilReady(size: number, patience: Seconds): Promise<Seconds | undefined> {
    for (;;) {
      const { time, ready } = await this.next();
      if (ready === size) return time - this.#started;
      if (time - this.#started >= patience) return undefined;
    }
  }

  /** Waits until the last hours have been read, or `patience` has run out. */
  async warmUp(patience: Seconds): Promise<void> {
    for (let waited = 0; waited < patience; waited += INTERVAL) {
      const before = this.#last!.ranges;
      if ((await this.next()).ranges - before <= BACKGROUND_RANGES * INTERVAL) return;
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
    const ranges = this.#front.ranges;
    const sight = { ...(await read(this.operator, this.#pids)), ranges };
    if (before && wait > 0) this.#tell(before, sight);
    return (this.#last = sight);
  }

  #tell(before: Sight, after: Sight): void {
    const rate = (name: string): string => perSecond(before, after, `tierscale_${name}`).toFixed(0);
    const used = Object.keys(this.#pids).map((name) => `${name} ${cores(before, after, name).toFixed(2)}`);
    console.error(
      [
        `${(after.time - this.#started).toFixed(0)}s: ${after.ready} of ${total(after, 'tierscale_resources')} ready`,
        `${after.ranges} ranges`,
        `a second: ${rate('reconciles')} reconciles, ${rate('prometheus_requests')} queries, ${rate('kubernetes_requests')} API requests`,
        `cores: ${used.join(', ')}`,
        `${mebibytes(total(after, 'process_resident_memory'))}, at most ${mebibytes(mostResident(this.operator.pid))}`,
        `load ${loadavg()[0]!.toFixed(1)}`,
      ].join('; '),
    );
  }
}
