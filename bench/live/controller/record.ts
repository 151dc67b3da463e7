/** Runs Kubernetes' own HPA controller on every case at once, in real time. */
import { serveAggregatedApi } from '../../../testbed/cluster/aggregated-api.js';
import { ControlPlane } from '../../../testbed/cluster/control-plane.js';
import { Kubelet } from '../../../testbed/cluster/kubelet.js';
import { autoscaler } from '../../../testbed/cluster/objects.js';
import { until, now } from '../clock.js';
import { PodMetrics, SCRAPE_INTERVAL } from '../metrics.js';
import { AUTOSCALERS_START, replicasFor, TIERS, TRUE_SPEC, type TierFacts } from '../scenario.js';
import { CONTROLLERS, deploy } from '../testbed.js';
import { offeredRate } from '../traffic.js';
import { CASES, DURATION, thresholdOf, type Case, type Run } from './cases.js';
import { ScriptedCopy } from './scripted.js';

/** `rate(…[1m])` spans the four scrapes that are inside the minute. */
const RATE_SPAN = 3 * SCRAPE_INTERVAL;

export async function record(): Promise<Record<string, Run>> {
  const plane = await ControlPlane.start({ controllers: CONTROLLERS });
  let startupTime = 0;
  new Kubelet(plane.client, () => startupTime);
  const copies = new Map<string, Run & { copy: ScriptedCopy; desired(): number[]; pods: PodMetrics; rate: number }>();
  for (const each of CASES) {
    const copy = new ScriptedCopy(each);
    const desired = await deploy(plane, copy, replicasFor(offeredRate(0, DURATION)));
    copies.set(each.name, { copy, desired, pods: new PodMetrics([copy]), rate: 0, requests: [], replicas: [] });
  }
  startupTime = TRUE_SPEC.scaling.podStartupTime;

  await serveAggregatedApi(plane, 'metrics.k8s.io/v1beta1', {
    pods: { kind: 'PodMetrics', list: (namespace, query) => copies.get(namespace)!.pods.list(namespace, query) },
  });
  const callsTo = ({ name, visits }: TierFacts) => ({
    kind: 'ExternalMetricValue',
    list: (namespace: string): object[] => {
      const value = `${Math.round(1000 * visits * copies.get(namespace)!.rate)}m`;
      return [{ metricName: name, metricLabels: {}, timestamp: new Date().toISOString(), value }];
    },
  });
  const external = Object.fromEntries(TIERS.map((tier) => [tier.name, callsTo(tier)]));
  await serveAggregatedApi(plane, 'external.metrics.k8s.io/v1beta1', external);

  const start = now();
  let applied: Promise<unknown> | undefined;
  for (let second = 0; second < DURATION; second++) {
    await until(start + second + 1);
    if (second === AUTOSCALERS_START) applied = Promise.all(CASES.map((each) => startAutoscalers(plane, each)));
    for (const { name, seed } of CASES) {
      const run = copies.get(name)!;
      run.requests.push(run.copy.serveOneSecond(offeredRate(second + 0.5, DURATION)));
      run.replicas.push(run.desired());
      // The three runs of a case are scraped at evenly spread moments of the controller's period.
      if ((second + 5 * seed) % SCRAPE_INTERVAL !== 0) continue;
      run.pods.scrape();
      run.rate = run.requests.slice(-RATE_SPAN).reduce((sum, count) => sum + count, 0) / RATE_SPAN;
    }
    if (second % 60 === 0) console.error(`minute ${second / 60} of ${DURATION / 60}`);
  }
  await applied;
  return Object.fromEntries([...copies].map(([name, { requests, replicas }]) => [name, { requests, replicas }]));
}

async function startAutoscalers(plane: ControlPlane, each: Case): Promise<void> {
  const path = `/apis/autoscaling/v2/namespaces/${each.name}/horizontalpodautoscalers`;
  for (const tier of TIERS) {
    await plane.client.create(
      path,
      each.metric === 'cpu' ? autoscaler(tier.name, each.percent) : asKedaWrites(each, tier),
    );
  }
}

/** The HPA that KEDA makes for a Prometheus trigger, if the ScaledObject sets no `behavior`. */
function asKedaWrites(each: Case, tier: TierFacts): object {
  const target = { type: 'AverageValue', averageValue: `${Math.round(1000 * thresholdOf(each, tier))}m` };
  const { spec, ...rest } = autoscaler(tier.name) as { spec: object };
  return {
    ...rest,
    spec: { ...spec, metrics: [{ type: 'External', external: { metric: { name: tier.name }, target } }] },
  };
}
