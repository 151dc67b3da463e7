/** Many three-tier shops on the real servers. */
import pLimit from 'p-limit';
import { Informer } from '../../src/kube/informer.js';
import { ALLOCATIONS, collectionPath, objectPath, type KubeObject } from '../../src/kube/paths.js';
import { workload } from '../../testbed/cluster/objects.js';
import type { Stage } from '../../testbed/cluster/stage.js';

const NAMESPACE = 'default';
const DEPLOYMENTS = { apiVersion: 'apps/v1', plural: 'deployments' };
const TIERS = [
  { name: 'web', serviceDemand: '5ms' },
  { name: 'app', serviceDemand: '25ms', cost: 2 },
  { name: 'db', serviceDemand: '6ms', visits: 3, cost: 6 },
];

interface Deployment extends KubeObject {
  spec: { replicas: number };
  status: { readyReplicas?: number };
}

/** There are no pods: each Deployment is told that it has as many ready as it asks for. */
export class Fleet {
  /** Oldest first. */
  readonly shops: number[] = [];
  readonly #stage: Stage;
  readonly #awaited = new Map<string, { replicas: number; arrived: () => void }>();
  #opened = 0;

  constructor(stage: Stage) {
    this.#stage = stage;
    const slot = pLimit(4);
    const trim = ({ metadata: { name }, spec: { replicas }, status }: Deployment): true => {
      const awaited = this.#awaited.get(name);
      if (awaited?.replicas === replicas) awaited.arrived();
      if (status.readyReplicas === replicas) return true;
      const value = { replicas, readyReplicas: replicas };
      const path = `${objectPath(DEPLOYMENTS, NAMESPACE, name)}/status`;
      // It fails only for a Deployment that has just been deleted.
      slot(() => stage.plane.client.patch(path, [{ op: 'add', path: '/status', value }])).catch(() => {});
      return true;
    };
    new Informer(
      stage.plane.client,
      { path: collectionPath(DEPLOYMENTS, NAMESPACE), trim, onTrouble: () => {} },
      new AbortController().signal,
    );
  }

  async growTo(size: number): Promise<void> {
    await pLimit(8).map(Array.from({ length: size - this.shops.length }), () => this.open());
  }

  /** Its rate is steady but for a 2% ripple. The constant gives it six hours of history to warm up from. */
  async open(): Promise<void> {
    const { plane, exporter } = this.#stage;
    const shop = this.#opened++;
    const rate = 100 + (shop % 50) * 10;
    exporter.setRate(seriesOf(shop), rate);
    const query = `(sum(rate(${seriesOf(shop)}[1m]) > ${0.99 * rate}) or vector(${rate})) * (1 + 0.02 * sin(vector(time()) + ${shop}))`;
    const tiers = TIERS.map((tier) => ({ ...tier, name: `${tier.name}-${shop}` }));
    for (const { name } of tiers) await plane.client.create(collectionPath(DEPLOYMENTS, NAMESPACE), workload(name));
    await plane.client.create(collectionPath(ALLOCATIONS, NAMESPACE), {
      apiVersion: ALLOCATIONS.apiVersion,
      kind: 'TierAllocation',
      metadata: { name: `shop-${shop}` },
      spec: { sla: { responseTime: '150ms' }, arrivalRate: { query }, tiers },
    });
    this.shops.push(shop);
  }

  async closeOldest(count: number): Promise<void> {
    const closed = this.shops.splice(0, count);
    for (const shop of closed) this.#stage.exporter.remove(seriesOf(shop));
    const names = closed.flatMap((shop) => [
      `ta/shop-${shop}`,
      ...TIERS.map(({ name }) => `deployment/${name}-${shop}`),
    ]);
    await this.#stage.plane.kubectl('delete', '--wait=false', ...names);
  }

  /** Raises a minReplicas, and gives the seconds from sending that until a watch shows the Deployment's new count. */
  async timeSpecChange(shop: number, replicas: number): Promise<number> {
    const name = `web-${shop}`;
    const scaled = new Promise<void>((arrived) => this.#awaited.set(name, { replicas, arrived }));
    const started = performance.now();
    const change = { op: 'add' as const, path: '/spec/tiers/0/minReplicas', value: replicas };
    await this.#stage.plane.client.patch(objectPath(ALLOCATIONS, NAMESPACE, `shop-${shop}`), [change]);
    await scaled;
    this.#awaited.delete(name);
    return (performance.now() - started) / 1000;
  }
}

function seriesOf(shop: number): string {
  return `http_requests_total{shop="${shop}"}`;
}
