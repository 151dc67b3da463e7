/** Many three-tier shops on the real API server. */
import pLimit from 'p-limit';
import type { Seconds } from '../../src/api/duration.js';
import { Informer } from '../../src/kube/informer.js';
import { ALLOCATIONS, collectionPath, objectPath, type KubeObject } from '../../src/kube/paths.js';
import type { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { workload } from '../../testbed/cluster/objects.js';
import { NAMESPACE, rateOf, tagOf, TIERS } from './shops.js';

const DEPLOYMENTS = { apiVersion: 'apps/v1', plural: 'deployments' };

/** How busy the pods are when the operator first sees them. */
const UTILIZATION = 0.75;

interface Deployment extends KubeObject {
  spec: { replicas: number };
  status: { readyReplicas?: number };
}

/** There are no pods: each Deployment is told that it has as many ready as it asks for. */
export class Fleet {
  /** Oldest first. */
  readonly shops: number[] = [];
  readonly #plane: ControlPlane;
  readonly #counts = new Map<string, number>();
  readonly #awaited = new Map<string, { least: number; arrived: () => void }>();
  readonly #readying = pLimit(4);
  #opened = 0;

  constructor(plane: ControlPlane) {
    this.#plane = plane;
    const trim = ({ metadata: { name }, spec: { replicas }, status }: Deployment): true => {
      this.#counts.set(name, replicas);
      const awaited = this.#awaited.get(name);
      if (awaited && replicas >= awaited.least) awaited.arrived();
      if (status.readyReplicas === replicas) return true;
      const value = { replicas, readyReplicas: replicas };
      const path = `${objectPath(DEPLOYMENTS, NAMESPACE, name)}/status`;
      // It fails only for a Deployment that has just been deleted.
      this.#readying(() => plane.client.patch(path, [{ op: 'add', path: '/status', value }])).catch(() => {});
      return true;
    };
    new Informer(
      plane.client,
      { path: collectionPath(DEPLOYMENTS, NAMESPACE), trim, onTrouble: () => {} },
      new AbortController().signal,
    );
  }

  /** Resolves once the new shops' pods are ready. */
  async growTo(size: number): Promise<void> {
    await pLimit(4).map(Array.from({ length: size - this.shops.length }), () => this.#open());
    await this.#readying(() => {});
  }

  async #open(): Promise<void> {
    const { client } = this.#plane;
    const shop = this.#opened++;
    for (const { name, demand, visits } of TIERS) {
      const object = workload(name + tagOf(shop), Math.ceil((rateOf(shop) * visits * demand) / UTILIZATION));
      await client.create(collectionPath(DEPLOYMENTS, NAMESPACE), object);
    }
    const tiers = TIERS.map(({ name, cost, demand }) => ({
      name: name + tagOf(shop),
      cost,
      serviceDemand: `${demand}s`,
    }));
    await client.create(collectionPath(ALLOCATIONS, NAMESPACE), {
      apiVersion: ALLOCATIONS.apiVersion,
      kind: 'TierAllocation',
      metadata: { name: `shop${tagOf(shop)}` },
      spec: { sla: { responseTime: '150ms' }, metrics: { preset: 'Prometheus' }, tiers },
    });
    this.shops.push(shop);
  }

  async closeOldest(count: number): Promise<void> {
    const names = this.shops
      .splice(0, count)
      .flatMap((shop) => [`ta/shop${tagOf(shop)}`, ...TIERS.map(({ name }) => `deployment/${name}${tagOf(shop)}`)]);
    await this.#plane.kubectl('delete', '--wait=false', ...names);
  }

  /** The time until a watch shows that the shop's busiest tier has grown by half. */
  timeGrowth(shop: number): Promise<Seconds> {
    const name = `app${tagOf(shop)}`;
    return this.#timeUntil(name, 1.5 * this.#counts.get(name)!);
  }

  /** Raises a minReplicas, and gives the time from sending that until a watch shows the Deployment's new count. */
  async timeSpecChange(shop: number): Promise<Seconds> {
    const name = `web${tagOf(shop)}`;
    const value = this.#counts.get(name)! + 1;
    const scaled = this.#timeUntil(name, value);
    const path = objectPath(ALLOCATIONS, NAMESPACE, `shop${tagOf(shop)}`);
    await this.#plane.client.patch(path, [{ op: 'add', path: '/spec/tiers/0/minReplicas', value }]);
    return scaled;
  }

  async #timeUntil(name: string, least: number): Promise<Seconds> {
    const started = performance.now();
    await new Promise<void>((arrived) => this.#awaited.set(name, { least, arrived }));
    this.#awaited.delete(name);
    return (performance.now() - started) / 1000;
  }
}
