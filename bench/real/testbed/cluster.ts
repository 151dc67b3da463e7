/** The real control plane, whose pods the copies follow. */
import { join } from 'node:path';
import type { Seconds } from '../../../src/api/duration.js';
import { Informer } from '../../../src/kube/informer.js';
import { collectionPath, type KubeObject } from '../../../src/kube/paths.js';
import { serveAggregatedApi } from '../../../testbed/cluster/aggregated-api.js';
import { ControlPlane } from '../../../testbed/cluster/control-plane.js';
import { Kubelet } from '../../../testbed/cluster/kubelet.js';
import { autoscaler, workload } from '../../../testbed/cluster/objects.js';
import { OPERATOR_NAMESPACE } from '../../../testbed/cluster/stage.js';
import { isReady, onTrouble, type Pod } from '../../live/deployments.js';
import { PodMetrics, SCRAPE_INTERVAL } from '../../live/metrics.js';
import { CONTROLLERS } from '../../live/testbed.js';
import { untilReady, type Copy } from './copy.js';

export const POD_STARTUP_TIME: Seconds = 30;
export const HPA_PERCENT = 50;

export class Cluster {
  readonly plane: ControlPlane;
  /** Those whose first pods are ready. Only later pods take time to start. */
  readonly #copies: Copy[] = [];

  /** Installs tierscale's CRD and RBAC from the checkout or package that holds `cli`. */
  static async start(cli: string): Promise<Cluster> {
    const cluster = new Cluster(await ControlPlane.start({ controllers: CONTROLLERS }));
    const { plane } = cluster;
    await plane.kubectl('apply', '-k', join(cli, '../../../deploy'));
    await plane.established('tierallocations.tierscale.dev');
    const pods = new PodMetrics(cluster.#copies);
    setInterval(() => pods.scrape(), SCRAPE_INTERVAL * 1000);
    await serveAggregatedApi(plane, 'metrics.k8s.io/v1beta1', { pods });
    return cluster;
  }

  private constructor(plane: ControlPlane) {
    this.plane = plane;
    new Kubelet(plane.client, ({ namespace }) =>
      this.#copies.some(({ name }) => name === namespace) ? POD_STARTUP_TIME : 0,
    );
  }

  /** With only the permissions that the operator is installed with. */
  async operatorKubeconfig(): Promise<string> {
    const token = await this.plane.tokenOf(OPERATOR_NAMESPACE, 'tierscale');
    return this.plane.kubeconfigFor({ namespace: OPERATOR_NAMESPACE, user: { token } });
  }

  /** Makes a Deployment for each tier, whose pods the copy follows for as long as `signal` allows. */
  async deploy(copy: Copy, replicas: readonly number[], signal: AbortSignal): Promise<void> {
    await this.plane.kubectl('create', 'namespace', copy.name);
    const deployments = copy.application.services.map(({ name, requestedCores }, index) =>
      workload(name, replicas[index], { requests: { cpu: `${requestedCores * 1000}m` } }),
    );
    await this.plane.apply(copy.name, ...deployments);
    const onChange = (): void => {
      if (signal.aborted) return;
      for (const tier of copy.tiers) {
        const own = [...pods.items.values()].filter(
          ({ metadata }) => metadata.labels?.app === tier.name && !metadata.deletionTimestamp,
        );
        tier.setPods(own.map(nameOf), own.filter(isReady).map(nameOf));
      }
    };
    const path = collectionPath({ apiVersion: 'v1', plural: 'pods' }, copy.name);
    const pods = new Informer<Pod, Pod>(this.plane.client, { path, trim: (pod) => pod, onChange, onTrouble }, signal);
    await untilReady(copy, replicas);
    this.#copies.push(copy);
  }

  /** Gives each tier an HPA on CPU. It may not go below the present count, which is known to be healthy. */
  async autoscale(copy: Copy): Promise<void> {
    const autoscalers = copy.tiers.map(({ name, pods }) => {
      const usual = autoscaler(name, HPA_PERCENT) as { spec: object };
      return { ...usual, spec: { ...usual.spec, minReplicas: pods } };
    });
    await this.plane.apply(copy.name, ...autoscalers);
  }
}

function nameOf({ metadata }: KubeObject): string {
  return metadata.name;
}
