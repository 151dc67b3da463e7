import { expect } from 'vitest';
import { Informer } from '../../src/kube/informer.js';
import { workload } from '../../testbed/cluster/objects.js';
import { eventually } from '../../testbed/cluster/wait.js';
import { optimum } from '../policy/driver.js';
import { manifest, shopInput, shopSpec } from '../support/builders.js';
import { checkStatus, conditionOf } from '../support/status.js';

export const QUICK = { interval: '1s', headroom: '0%', scaleDownDelay: '4s', podStartupTime: '1s' };
export const TIERS = ['web', 'app', 'db'];

export const [LOW, MIDDLE, HIGH] = [100, 415, 880];

export const optimumAt = (rate) => optimum(shopSpec(), rate).replicas;

let shops = 0;

/** The three-tier shop in a namespace of its own, with its traffic. */
export class Shop {
  /** Every lowering of a Deployment's count, by anyone. */
  shrinks = [];
  #watching = new AbortController();

  static async open(stage, { rate = MIDDLE, replicas = [1, 1, 1], namespace = `shop-${++shops}` } = {}) {
    const shop = new Shop(stage, namespace);
    shop.setRate(rate);
    await stage.plane.kubectl('create', 'namespace', namespace);
    const workloads = replicas.map((count, index) => workload(TIERS[index], count));
    if (workloads.length > 0) await stage.plane.apply(namespace, ...workloads);
    await shop.#watch();
    await eventually(async () => Math.abs((await stage.prometheus.value(shop.query)) / rate - 1) < 0.001);
    return shop;
  }

  constructor(stage, namespace) {
    this.stage = stage;
    this.namespace = namespace;
    this.series = `http_requests_total{service="web",namespace="${namespace}"}`;
    this.query = `sum(rate(${this.series}[2s]))`;
  }

  #watch() {
    const onChange = (key, before, after) => after < before && this.shrinks.push(`${key} ${before} → ${after}`);
    const options = { path: this.#path('apps/v1', 'deployments'), trim: (raw) => raw.spec.replicas, onChange };
    return new Informer(this.stage.plane.client, { ...options, onTrouble() {} }, this.#watching.signal).settled;
  }

  #path(apiVersion, plural) {
    return `/${apiVersion === 'v1' ? 'api' : 'apis'}/${apiVersion}/namespaces/${this.namespace}/${plural}`;
  }

  close() {
    this.#watching.abort();
  }

  setRate(rate) {
    this.stage.exporter.setRate(this.series, rate);
  }

  kubectl(...args) {
    return this.stage.plane.kubectl('-n', this.namespace, ...args);
  }

  manifest(overrides = {}, metadata = {}) {
    return manifest(shopInput({ arrivalRate: { query: this.query }, scaling: QUICK, ...overrides }), metadata);
  }

  apply(overrides = {}, metadata = {}) {
    return this.stage.plane.apply(this.namespace, this.manifest(overrides, metadata));
  }

  async replicas(names = TIERS) {
    const { items } = await this.stage.plane.client.get(this.#path('apps/v1', 'deployments'));
    return names.map((name) => items.find(({ metadata }) => metadata.name === name)?.spec.replicas);
  }

  reaches(replicas, timeout = 60_000) {
    return expect.poll(() => this.replicas(), { timeout }).toEqual(replicas);
  }

  /** Empty until the operator has seen the newest spec. */
  async status(name = 'shop') {
    const path = this.#path('tierscale.dev/v1alpha1', `tierallocations/${name}`);
    const { metadata, status } = await this.stage.plane.client.get(path);
    if (status?.observedGeneration !== metadata.generation) return {};
    checkStatus(status);
    return status;
  }

  /** Waits for the condition to have the reason, and gives the condition. */
  async says(type, reason, name = 'shop') {
    let condition;
    await expect.poll(async () => (condition = conditionOf(await this.status(name), type))).toMatchObject({ reason });
    return condition;
  }

  async events(reason) {
    const { items } = await this.stage.plane.client.get(this.#path('v1', 'events'));
    return items
      .filter((event) => event.involvedObject.kind === 'TierAllocation' && event.reason === reason)
      .map(({ message }) => message);
  }
}
