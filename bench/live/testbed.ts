/** Starts the real servers and the copies of the application. The harness ends them when this process exits. */
import { API_VERSION, KIND } from '../../src/api/names.js';
import type { Status } from '../../src/api/status.js';
import { ALLOCATIONS, objectPath } from '../../src/kube/paths.js';
import { serveAggregatedApi } from '../../testbed/cluster/aggregated-api.js';
import { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { Kubelet } from '../../testbed/cluster/kubelet.js';
import { autoscaler, workload } from '../../testbed/cluster/objects.js';
import { Operator } from '../../testbed/cluster/operator.js';
import { Prometheus } from '../../testbed/cluster/prometheus.js';
import { eventually } from '../../testbed/cluster/wait.js';
import { startCopy, type Copy } from './copy.js';
import { followDeployments, type Followed } from './deployments.js';
import { PodMetrics, SCRAPE_INTERVAL, serveSeries } from './metrics.js';
import { ALLOCATION_NAME, HPA_COPIES, OPERATED, specInput, TIERS, TRUE_SPEC } from './scenario.js';

export const CONTROLLERS = ['deployment-controller', 'replicaset-controller', 'horizontal-pod-autoscaler-controller'];

export interface DeployedCopy extends Copy {
  /** By tier, ready or not. */
  desiredReplicas(): number[];
}

export interface Testbed {
  readonly copies: readonly DeployedCopy[];
  startAutoscalers(): Promise<void>;
  /** What the operator has published, if anything yet. Rejects if it has died. */
  published(): Promise<{ predictedResponseTime?: number; status?: Status }>;
}

/** Resolves once every copy has the given replicas ready. */
export async function startTestbed(replicas: readonly number[], seed: number): Promise<Testbed> {
  const plane = await ControlPlane.start({ controllers: CONTROLLERS });
  await plane.installCrd();
  let startupTime = 0;
  new Kubelet(plane.client, () => startupTime);
  const deployed = async (name: string): Promise<DeployedCopy> => {
    const copy = await startCopy(name, seed);
    return { ...copy, desiredReplicas: await deploy(plane, copy, replicas) };
  };
  const operated = await deployed(OPERATED);
  const rivals = await Promise.all(HPA_COPIES.map(({ name }) => deployed(name)));
  startupTime = TRUE_SPEC.scaling.podStartupTime;

  const pods = new PodMetrics(rivals);
  setInterval(() => pods.scrape(), SCRAPE_INTERVAL * 1000);
  await serveAggregatedApi(plane, 'metrics.k8s.io/v1beta1', { pods });

  const targets = { shop: (await serveSeries(operated)).port };
  const prometheus = await Prometheus.start({ targets, scrapeInterval: `${SCRAPE_INTERVAL}s` });
  const operator = await Operator.start(plane.kubeconfig, ['--prometheus-url', prometheus.url]);

  let started = false;
  return {
    copies: [operated, ...rivals],
    async startAutoscalers() {
      const metadata = { name: ALLOCATION_NAME };
      await Promise.all([
        plane.apply(OPERATED, { apiVersion: API_VERSION, kind: KIND, metadata, spec: specInput('declaredDemand') }),
        ...HPA_COPIES.map(({ name, percent }) =>
          plane.apply(name, ...TIERS.map((tier) => autoscaler(tier.name, percent))),
        ),
      ]);
      started = true;
    },
    async published() {
      if (!operator.alive) throw new Error(`the operator has exited:\n${operator.output.slice(-3000)}`);
      if (!started) return {};
      const [metrics, { status }] = await Promise.all([
        operator.metrics(),
        plane.client.get<{ status?: Status }>(objectPath(ALLOCATIONS, OPERATED, ALLOCATION_NAME)),
      ]);
      const series = `tierscale_predicted_response_time_seconds{namespace="${OPERATED}",name="${ALLOCATION_NAME}"}`;
      return { predictedResponseTime: metrics.get(series), status };
    },
  };
}

/** Resolves once the pods are ready. The result tells how many the Deployments ask for. */
export async function deploy(
  plane: ControlPlane,
  copy: Followed,
  replicas: readonly number[],
): Promise<() => number[]> {
  await plane.kubectl('create', 'namespace', copy.name);
  const resources = { requests: { cpu: '1' } };
  await plane.apply(copy.name, ...TIERS.map(({ name }, index) => workload(name, replicas[index], resources)));
  const desiredReplicas = followDeployments(plane.client, copy, new AbortController().signal);
  await eventually(() => copy.tiers.every((tier, index) => tier.replicas.size === replicas[index]));
  return desiredReplicas;
}
