/**
 * The shop that the manual adopts: real Deployments and HPA objects, and Istio's metrics in a real Prometheus. Its pods run
 * nothing. Requests are simulated one by one on the replicas that are ready, so the response time answers to scaling.
 */
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Seconds } from '../../src/api/duration.js';
import { RequestLevelApplication, type RequestTier } from '../../src/simulator/requests/application.js';
import { autoscaler, workload } from './objects.js';
import { programsFolder } from './operator.js';
import { Past } from './past.js';
import { binary } from './process.js';
import { Stage } from './stage.js';
import { pause } from './wait.js';

const NAMESPACE = 'shop';
const HISTORY: Seconds = 3 * 3600;
const SCRAPE_INTERVAL: Seconds = 5;
const STARTUP_TIME: Seconds = 3;

/** Of each past minute, only this much is simulated, so that the shop opens quickly. */
const SIMULATED_PER_MINUTE: Seconds = 12;

type Tier = RequestTier & { name: string };

/** Sized by hand for the peak, with room to spare. */
const TIERS: Tier[] = [
  {
    name: 'web',
    serviceDemand: 0.003,
    readyReplicas: 3,
    calls: [
      { tier: 'search', parallel: 'page' },
      { tier: 'offers', parallel: 'page' },
    ],
  },
  {
    name: 'search',
    serviceDemand: 0.009,
    waitTime: 0.07,
    concurrency: 4,
    readyReplicas: 8,
    calls: [{ tier: 'stock' }],
  },
  { name: 'offers', serviceDemand: 0.025, readyReplicas: 12 },
  { name: 'stock', serviceDemand: 0.006, readyReplicas: 4 },
];

/** From 80 requests a second up to 240 and back, every 90 minutes. The shop opens at the low point. */
const rateAt = (sinceOpening: Seconds): number => 160 - 80 * Math.cos((2 * Math.PI * sinceOpening) / 5400);

/** A series with a gauge's value, or with a counter's growth in a second. */
interface Reading {
  metric: string;
  labels: Record<string, string>;
  value: number;
}

const isGauge = ({ metric }: Reading): boolean => metric.startsWith('kube_');

function simulate(application: RequestLevelApplication, span: Seconds, rate: number, tiers: Tier[]): Reading[] {
  application.advance(span, rate, tiers);
  return tiers.flatMap(({ name, readyReplicas }, index) => {
    const { calls, time, cpuTime } = application.totals[index]!;
    const caller = tiers.find((tier) => tier.calls?.some((call) => call.tier === name));
    const target = { job: 'shop', instance: name };
    const mesh = {
      ...target,
      reporter: 'destination',
      response_code: '200',
      destination_workload: name,
      destination_workload_namespace: NAMESPACE,
      source_workload: caller?.name ?? 'ingress',
      source_workload_namespace: caller ? NAMESPACE : 'istio-system',
    };
    // One series stands for the CPU of all the tier's pods.
    const container = { ...target, namespace: NAMESPACE, pod: `${name}-5d8f7c9b6d-x7k2p`, container: name };
    const deployment = { ...target, namespace: NAMESPACE, deployment: name };
    return [
      { metric: 'istio_requests_total', labels: mesh, value: calls / span },
      { metric: 'istio_request_duration_milliseconds_count', labels: mesh, value: calls / span },
      { metric: 'istio_request_duration_milliseconds_sum', labels: mesh, value: (1000 * time) / span },
      { metric: 'container_cpu_usage_seconds_total', labels: container, value: cpuTime / span },
      ...['spec_replicas', 'status_replicas_ready', 'status_replicas_available'].map((count) => ({
        metric: `kube_deployment_${count}`,
        labels: deployment,
        value: readyReplicas,
      })),
    ];
  });
}

/** The hours before the opening, and each series' last value. */
function history(application: RequestLevelApplication): { past: Past; last: Reading[] } {
  const past = new Past(Math.floor(Date.now() / 1000));
  const minutes = Array.from({ length: HISTORY / 60 }, (_, minute) =>
    simulate(application, SIMULATED_PER_MINUTE, rateAt(60 * minute - HISTORY), TIERS),
  );
  const last = minutes[0]!.map((reading, index) => {
    const totalAt = (elapsed: Seconds): number =>
      minutes.reduce(
        (sum, all, minute) => sum + all[index]!.value * Math.min(60, Math.max(0, elapsed - 60 * minute)),
        0,
      );
    const valueAt = isGauge(reading) ? () => reading.value : totalAt;
    past.add(reading.metric, reading.labels, valueAt, { from: HISTORY, interval: SCRAPE_INTERVAL });
    return { ...reading, value: valueAt(HISTORY) };
  });
  return { past, last };
}

function seriesName({ metric, labels }: Reading): string {
  const pairs = Object.entries(labels).map(([key, value]) => `${key}="${value}"`);
  return `${metric}{${pairs.join(',')}}`;
}

/** It stays open until the process ends. */
export class DemoShop {
  readonly stage: Stage;
  /** What a shell needs to run the manual's commands: this cluster, its Prometheus, and a folder of programs for the PATH. */
  readonly shell: { KUBECONFIG: string; PROMETHEUS: string; programs: string };

  static async open(): Promise<DemoShop> {
    const application = new RequestLevelApplication(1);
    const { past, last } = history(application);
    const prometheus = { storage: await past.blocks(), scrapeInterval: `${SCRAPE_INTERVAL}s` };
    const shop = new DemoShop(await Stage.start({ startupTime: () => STARTUP_TIME, prometheus }));
    const { plane, exporter } = shop.stage;

    // The counters have gone on growing while the servers started.
    const missed = Date.now() / 1000 - past.end;
    simulate(application, SIMULATED_PER_MINUTE, rateAt(0), TIERS).forEach((reading, index) => {
      exporter.setGauge(seriesName(reading), last[index]!.value + (isGauge(reading) ? 0 : missed * reading.value));
      if (!isGauge(reading)) exporter.setRate(seriesName(reading), reading.value);
    });

    await plane.kubectl('create', 'namespace', NAMESPACE);
    const requests = { cpu: '1' };
    await plane.apply(
      NAMESPACE,
      ...TIERS.flatMap(({ name, readyReplicas }) => [
        workload(name, readyReplicas, { requests }),
        autoscaler(name, 50, 40),
      ]),
    );
    await plane.kubectl('-n', NAMESPACE, 'wait', '--for=condition=Available', '--timeout=2m', 'deployments', '--all');
    void shop.#serve(application, past.end);
    return shop;
  }

  private constructor(stage: Stage) {
    this.stage = stage;
    const programs = programsFolder();
    symlinkSync(binary('kubectl'), join(programs, 'kubectl'));
    this.shell = { KUBECONFIG: stage.plane.kubeconfig, PROMETHEUS: stage.prometheus.url, programs };
  }

  async #serve(application: RequestLevelApplication, openedAt: Seconds): Promise<void> {
    const { plane, exporter } = this.stage;
    for (;;) {
      const { items } = await plane.client.get<{
        items: { metadata: { name: string }; status: { readyReplicas?: number } }[];
      }>(`/apis/apps/v1/namespaces/${NAMESPACE}/deployments`);
      const tiers = TIERS.map((tier) => ({
        ...tier,
        readyReplicas: items.find(({ metadata }) => metadata.name === tier.name)?.status.readyReplicas ?? 1,
      }));
      for (const reading of simulate(application, SCRAPE_INTERVAL, rateAt(Date.now() / 1000 - openedAt), tiers)) {
        if (isGauge(reading)) exporter.setGauge(seriesName(reading), reading.value);
        else exporter.setRate(seriesName(reading), reading.value);
      }
      await pause(SCRAPE_INTERVAL);
    }
  }
}
