import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Seconds } from '../../api/duration.js';
import type { Status } from '../../api/status.js';
import type { Allocation } from '../../kube/allocation.js';
import type { Findings } from '../findings.js';
import { expose } from './exposition.js';
import { snapshotOf, type Snapshot } from './resource-series.js';

const TIME_BUCKETS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.25, 0.5, 1, 2.5, 5, 10, 30];

/** prom-client gives these gauges a counter's name, which promtool rejects. Each has a twin without the suffix. */
const MISNAMED = ['nodejs_active_handles_total', 'nodejs_active_requests_total', 'nodejs_active_resources_total'];

/** What the operator serves on /metrics. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #snapshots = new Map<string, Snapshot>();
  readonly #leader = new Gauge(this.#options('leader', '1 while this replica is the one that scales.'));
  readonly #reconciles = new Counter(this.#options('reconciles_total', 'Reconciles.', 'outcome'));
  readonly #scalings = new Counter(this.#options('scale_changes_total', "Changes to a tier's count.", 'direction'));
  readonly #queries = new Counter(
    this.#options('prometheus_requests_total', 'Requests to Prometheus: ok, or the fault.', 'source', 'outcome'),
  );
  readonly #requests = new Counter(
    this.#options('kubernetes_requests_total', 'Requests to the API server; code 0 is no answer.', 'method', 'code'),
  );
  readonly #duration = new Histogram({
    ...this.#options('reconcile_duration_seconds', 'How long a reconcile takes, its queries included.'),
    buckets: TIME_BUCKETS,
  });
  readonly #lag = new Histogram({
    ...this.#options('loop_lag_seconds', 'How late a reconcile starts.'),
    buckets: TIME_BUCKETS,
  });

  constructor() {
    for (const outcome of ['ok', 'failed']) this.#reconciles.inc({ outcome }, 0);
    for (const direction of ['up', 'down']) this.#scalings.inc({ direction }, 0);
    const resources: Gauge = new Gauge({
      ...this.#options('resources', 'TierAllocations that this replica reconciles.'),
      collect: () => resources.set(this.#snapshots.size),
    });
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  /** Adds the process's own CPU, memory and event-loop figures. */
  watchProcess(): void {
    collectDefaultMetrics({ register: this.#registry });
    for (const name of MISNAMED) this.#registry.removeSingleMetric(name);
  }

  async *exposition(): AsyncGenerator<string> {
    yield await this.#registry.metrics();
    yield* expose(this.#snapshots);
  }

  /** `findings` is undefined if the resource could not be decided. */
  show(allocation: Allocation, status: Status, findings: Findings | undefined): void {
    this.#snapshots.set(allocation.key, snapshotOf(allocation, status, findings));
    for (const { from, to } of findings?.action.done ?? [])
      this.#scalings.inc({ direction: to > from ? 'up' : 'down' });
  }

  hide(key: string): void {
    this.#snapshots.delete(key);
  }

  setLeading(leading: boolean): void {
    this.#leader.set(Number(leading));
  }

  countReconcile(outcome: 'ok' | 'failed', lag: Seconds, duration: Seconds): void {
    this.#reconciles.inc({ outcome });
    this.#lag.observe(lag);
    this.#duration.observe(Math.max(0, duration));
  }

  countQuery(source: string, outcome: string): void {
    this.#queries.inc({ source, outcome });
  }

  countRequest(method: string, code: number): void {
    this.#requests.inc({ method, code });
  }

  #options(
    name: string,
    help: string,
    ...labelNames: string[]
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } {
    return { name: `tierscale_${name}`, help, labelNames, registers: [this.#registry] };
  }
}
