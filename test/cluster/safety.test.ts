import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { readyPodsQuery } from '../../src/prometheus/ready-pods.js';
import { pause } from '../../testbed/cluster/wait.js';
import { tierscale } from '../support/command.js';
import { useStage } from './fixture.js';
import { MIDDLE, optimumAt } from './shop.js';

const world = useStage();

it('says that the SLA is missed, and holds the counts through a collapse and a new operator', async () => {
  const { stage } = world;
  const healthy = optimumAt(MIDDLE);
  const shop = await world.shop({ replicas: healthy });
  const series = `response_seconds{namespace="${shop.namespace}"}`;
  stage.exporter.setGauge(series, 0.14);
  await expect.poll(() => stage.prometheus.value(series)).toBe(0.14);
  await shop.apply({ observedResponseTime: { query: series } });
  const first = await stage.startOperator();
  await shop.says('SLAMet', 'WithinSLA');

  stage.exporter.setGauge(series, 0.25);
  await shop.says('SLAMet', 'SLAMissed');
  shop.setRate(MIDDLE / 8);
  expect(await shop.kubectl('get', 'ta')).toMatch(/OBSERVED +SLAMET.*\n.* 250ms +False/);
  await expect.poll(() => shop.events('SLAMissed')).toEqual(['the response time is 250ms, above the SLA of 150ms']);
  expect((await first.metrics()).get(`tierscale_sla_met{namespace="${shop.namespace}",name="shop"}`)).toBe(0);

  // The new operator sees only a quick application with little load.
  await stage.stopOperators();
  stage.exporter.setGauge(series, 0.06);
  await pause(3);
  await stage.startOperator();
  await expect.poll(async () => (await shop.status()).incident?.reason).toBe('LoadCollapsed');
  await pause(8);
  expect(shop.shrinks).toEqual([]);

  const explain = (...args) =>
    tierscale(['explain', ...args, '-n', shop.namespace, '--kubeconfig', stage.plane.kubeconfig]);
  await expect
    .poll(async () => JSON.parse((await explain('shop', '-o', 'json')).stdout).tiers[1])
    .toMatchObject({
      heldBy: 'Incident',
      why: expect.stringContaining('requests fell from'),
      until: expect.any(String),
    });
  expect(await explain('shoq')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no TierAllocation named "shoq"'),
  });
});

it('keeps a status that 5d4fa0a stored, field for field', async () => {
  const shop = await world.shop();
  const { spec, status } = JSON.parse(readFileSync('test/controller/fixtures/v1alpha1-5d4fa0a.json', 'utf8'));
  await shop.apply(spec);
  await shop.kubectl('patch', 'ta', 'shop', '--subresource=status', '--type=merge', '-p', JSON.stringify({ status }));
  expect(JSON.parse(await shop.kubectl('get', 'ta', 'shop', '-o', 'json')).status).toEqual(status);
});

it("finds a workload's past pods in kube-state-metrics, or else in cAdvisor", async () => {
  const { exporter, prometheus } = world.stage;
  const pods = () => prometheus.value(readyPodsQuery('past', { kind: 'Deployment', name: 'web' }));
  for (const pod of [
    'web-5d8f7c9b6d-x7k2p',
    'web-5d8f7c9b6d-qz4vn',
    'web-5d8f7c9b6d-bc2df',
    'web-api-5d8f7c9b6d-x7k2p',
  ]) {
    for (const container of ['', 'web'])
      exporter.setRate(`container_cpu_usage_seconds_total{namespace="past",pod="${pod}",container="${container}"}`, 1);
  }
  await expect.poll(pods).toBe(3);
  exporter.setGauge('kube_deployment_status_replicas_ready{namespace="past",deployment="web"}', 2);
  await expect.poll(pods).toBe(2);
});

it("gives the canary recipe the whole service's rate, and of its time only the bad news", async () => {
  const { exporter, prometheus } = world.stage;
  const { spec } = parse(readFileSync('examples/recipes/canary.yaml', 'utf8'));
  const read = () =>
    Promise.all(
      [spec.arrivalRate, spec.observedResponseTime].map(({ query }) =>
        prometheus.value(query.replaceAll('[1m]', '[2s]')),
      ),
    );
  const serve = (app, rate, time) => {
    exporter.setRate(`http_request_seconds_count{app="${app}"}`, rate);
    exporter.setRate(`http_request_seconds_sum{app="${app}"}`, rate * time);
  };
  serve('web-primary', 800, 0.06);
  await expect.poll(read).toEqual([expect.closeTo(800, 0), expect.closeTo(0.06, 4)]);
  serve('web-primary', 320, 0.03);
  serve('web', 480, 0.03);
  await expect.poll(read).toEqual([expect.closeTo(800, 0), NaN]);
  serve('web', 480, 0.13);
  await expect.poll(read).toEqual([expect.closeTo(800, 0), expect.closeTo(0.09, 4)]);
});
