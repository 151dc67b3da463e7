import { pino } from 'pino';
import { Metrics } from '../../src/controller/4-report/metrics.js';
import { Controller } from '../../src/controller/controller.js';
import { toAllocation } from '../../src/kube/allocation.js';
import { ApiError } from '../../src/kube/errors.js';
import { decide } from '../../src/policy/decide.js';
import { fault } from '../../src/prometheus/reading.js';
import { VirtualClock } from '../../testbed/embedded/clock.js';
import { EmbeddedCluster } from '../../testbed/embedded/cluster.js';
import { shopInput } from '../support/builders.js';

export const START = 1_700_000_000;
const KEY = 'test/shop';
const log = pino({ enabled: false });

/** A cluster whose API server can fail, and which records every write. */
class TroubledCluster extends EmbeddedCluster {
  /** The HTTP status with which every write fails, if any. */
  failure = undefined;
  missing = new Set();
  forbidden = new Set();
  autoscalers = [];
  statuses = [];

  #mayWrite() {
    if (this.failure !== undefined) throw new ApiError(this.failure, 'the API server is in trouble');
  }

  async workload(namespace, ref) {
    if (!this.missing.has(ref.name)) return super.workload(namespace, ref);
    return { kind: 'fault', reason: 'TargetNotFound', message: `${ref.name} does not exist` };
  }

  otherAutoscalers() {
    return this.autoscalers;
  }

  async scale(namespace, change, dryRun) {
    this.#mayWrite();
    if (this.forbidden.has(change.ref.name)) throw new ApiError(403, 'forbidden');
    return super.scale(namespace, change, dryRun);
  }

  async writeStatus(allocation, status) {
    this.#mayWrite();
    this.statuses.push(status);
    return super.writeStatus(allocation, JSON.parse(JSON.stringify(status)));
  }

  async recordEvent(allocation, event) {
    this.#mayWrite();
    return super.recordEvent(allocation, event);
  }
}

/** The real controller on a virtual clock, with the shop's three workloads and a Prometheus that remembers. */
export class World {
  clock = new VirtualClock(START);
  replicas = { web: 1, app: 1, db: 1 };
  /** The rate of user requests over time: a number, or the reason of a fault. */
  timeline = [{ since: -Infinity, rate: 'NoData' }];
  /** Answers to other queries than the rate's: a number, the reason of a fault, or 'hang'. */
  answers = {};
  annotations = {};
  decide = decide;
  metrics = new Metrics();
  /** Hears of each scale write before it lands. */
  onScale = () => {};
  #input;

  constructor(overrides = {}, rate = 400) {
    const scale = (name, to) => {
      this.onScale(name, this.replicas[name], to);
      this.replicas[name] = to;
    };
    const count = (name) => ({ replicas: this.replicas[name], readyReplicas: this.replicas[name] });
    this.cluster = new TroubledCluster(undefined, { count, scale });
    this.setRate(rate);
    this.edit(overrides);
    this.restart();
  }

  get status() {
    return this.cluster.resource.status;
  }

  get counts() {
    return Object.values(this.replicas);
  }

  setRate(rate) {
    this.timeline.push({ since: this.clock.now(), rate });
  }

  rateAt(time) {
    return this.timeline.findLast(({ since }) => since <= time).rate;
  }

  /** Changes top-level fields of the spec. */
  edit(overrides, paused = this.cluster.resource?.paused) {
    this.#input = { ...(this.#input ?? shopInput({ arrivalRate: { query: 'rate' } })), ...overrides };
    const { generation = 0, status } = this.cluster.resource ?? {};
    const annotations = { ...this.annotations, 'tierscale.dev/paused': String(paused) };
    const metadata = { namespace: 'test', name: 'shop', uid: 'uid', generation: generation + 1, annotations };
    this.cluster.resource = toAllocation({ metadata, spec: this.#input, status });
    this.controller?.notify(KEY);
  }

  restart() {
    this.controller?.abandon();
    const { cluster, clock, metrics } = this;
    const source = {
      query: (queries) => Promise.all(queries.map((query) => this.#reading(query, clock.now()))),
      range: (query, range) => this.#range(query, range),
    };
    this.controller = new Controller(
      { cluster, clock, metrics, log, findSource: () => source, decide: (...inputs) => this.decide(...inputs) },
      [KEY],
    );
  }

  run(seconds) {
    return this.clock.advance(seconds);
  }

  #reading(query, time) {
    const value = query === 'rate' ? this.rateAt(time) : this.answers[query];
    if (value === 'hang') return new Promise(() => {});
    return typeof value === 'number' ? { kind: 'sample', time, value } : fault(value, 'a fault');
  }

  async #range(query, { start, end, step }) {
    if (typeof this.rateAt(this.clock.now()) !== 'number') return fault('Unreachable', 'a fault');
    const samples = [];
    for (let time = end; time >= Math.max(start, START); time -= step) samples.unshift(this.#reading(query, time));
    return { kind: 'samples', samples: samples.filter(({ kind }) => kind === 'sample') };
  }
}
