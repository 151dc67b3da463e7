import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { serveAggregatedApi } from '../../testbed/cluster/aggregated-api.js';
import { binary, execute } from '../../testbed/cluster/process.js';
import { freePort } from '../../testbed/loopback.js';
import { shopTiers } from '../policy/driver.js';
import { saved } from '../support/files.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, MIDDLE, optimumAt } from './shop.js';

const read = (file) => parse(readFileSync(file, 'utf8'));
const ALERTS = read('deploy/chart/files/alerts.yaml').groups.flatMap(({ rules }) => rules);
const AT_ONCE = { groups: [{ name: 'tierscale', rules: ALERTS.map((alert) => ({ ...alert, for: '0s' })) }] };

const port = await freePort();
const world = useStage({
  controllers: ['deployment-controller', 'replicaset-controller', 'horizontal-pod-autoscaler-controller'],
  prometheus: {
    targets: { tierscale: port },
    scrapeInterval: '500ms',
    ruleFiles: [saved('alerts.yaml', JSON.stringify(AT_ONCE))],
  },
});

it('the alerts pass their promtool tests, which cover every one', async () => {
  const file = 'test/cluster/fixtures/alerts.yaml';
  expect(await execute(binary('promtool'), ['test', 'rules', file])).toMatchObject({ status: 0, stderr: '' });
  for (const { alert } of ALERTS) expect(readFileSync(file, 'utf8')).toContain(alert);
});

it('/metrics passes promtool, and has data for every query of the dashboard and every metric of the alerts', async () => {
  const { prometheus } = world.stage;
  const operator = await world.stage.startOperator([], undefined, port);
  const shop = await world.shop({ replicas: optimumAt(MIDDLE) });
  await shop.apply({
    observedResponseTime: { query: '0.14' },
    errorRatio: { query: '0.001' },
    tiers: shopTiers({ web: { minReplicas: 20 } }),
  });
  await shop.says('Ready', 'Scaling');
  const exposition = await (await operator.get('/metrics')).text();
  expect(await execute(binary('promtool'), ['check', 'metrics'], exposition)).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });

  const variables = { $namespace: shop.namespace, $name: 'shop', $job: 'tierscale', $__rate_interval: '5s' };
  const filled = (query) => query.replaceAll(/\$\w+/g, (name) => variables[name]);
  const { panels, templating } = read('deploy/chart/files/dashboard.json');
  const queries = [
    ...panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr)),
    ...templating.list.flatMap(({ query }) => /label_values\((.*), \w+\)/.exec(query.query ?? query)?.[1] ?? []),
    ...ALERTS.flatMap(({ expr }) => expr.match(/tierscale_\w+/g)),
  ];
  expect(queries.length).toBeGreaterThan(25);
  for (const query of queries)
    await expect.poll(() => prometheus.value(filled(query)), { message: query, timeout: 10_000 }).not.toBeNaN();

  const legends = async (title) => {
    const { targets } = panels.find((panel) => panel.title === title);
    const found = await Promise.all(targets.map(({ expr }) => prometheus.query(filled(expr))));
    const legendOf = (index, labels) =>
      targets[index].legendFormat.replaceAll(/\{\{(\w+)\}\}/g, (_, name) => labels[name]);
    return Object.fromEntries(
      found.flatMap((series, index) => series.map(({ metric, value }) => [legendOf(index, metric), Number(value[1])])),
    );
  };
  expect(await legends('SLA as observed')).toEqual({
    'met, last 5 minutes': 1,
    'met, last day': 1,
    'failed requests': 0.001,
  });
  expect(await legends('What holds each tier')).toMatchObject({ 'web: MinReplicas': 1 });
  expect((await legends('Request rate')).forecast / MIDDLE).toBeCloseTo(1, 1);

  await shop.kubectl('delete', 'ta', 'shop');
  await expect.poll(() => prometheus.query(`{job="tierscale", namespace="${shop.namespace}"}`)).toEqual([]);
});

it('a tier at its limit raises alerts that name the tier and the limit', async () => {
  await world.stage.startOperator([], undefined, port);
  const shop = await world.shop();
  await shop.apply({ observedResponseTime: { query: '0.4' }, tiers: shopTiers({ app: { maxReplicas: 5 } }) });
  const rules = async () =>
    (await (await fetch(`${world.stage.prometheus.url}/api/v1/rules`)).json()).data.groups[0].rules;
  const said = async () =>
    (await rules())
      .flatMap(({ alerts }) => alerts.filter(({ labels }) => labels.namespace === shop.namespace))
      .map(({ annotations }) => `${annotations.summary} ${annotations.description}`);
  await expect
    .poll(said)
    .toEqual(
      expect.arrayContaining([
        expect.stringMatching(/slower than its SLA.* app is held by MaxReplicas/),
        expect.stringContaining(`MaxReplicas keeps app of ${shop.namespace}/shop from growing`),
      ]),
    );
  expect((await rules()).map(({ health }) => health)).toEqual(ALERTS.map(() => 'ok'));
});

it("Kubernetes' HPA follows the recommendation by the recipe, and holds while the operator is away", async () => {
  const { plane, prometheus } = world.stage;
  // Stands in for prometheus-adapter, with the recipe's rule.
  const [{ seriesQuery, metricsQuery }] = read('examples/recipes/prometheus-adapter.yaml').externalRules;
  async function list(namespace, parameters) {
    const matchers = `namespace=${namespace},${parameters.get('labelSelector')}`.replaceAll(/=([^,]*)/g, '="$1"');
    const series = await prometheus.query(
      metricsQuery.replace('<<.Series>>', seriesQuery).replace('<<.LabelMatchers>>', matchers),
    );
    return series.map(({ value }) => ({
      metricName: seriesQuery,
      timestamp: new Date().toISOString(),
      value: value[1],
    }));
  }
  const adapter = await serveAggregatedApi(plane, 'external.metrics.k8s.io/v1beta1', {
    [seriesQuery]: { kind: 'ExternalMetricValue', list },
  });

  const operator = await world.stage.startOperator([], undefined, port);
  const shop = await world.shop({ namespace: 'recipe' });
  await shop.apply({ mode: 'Recommend' });
  await shop.kubectl('apply', '-f', 'examples/recipes/hpa.yaml');
  const { query } = read('examples/recipes/keda.yaml').spec.triggers[0].metadata;
  for (const rate of [MIDDLE, LOW, HIGH]) {
    shop.setRate(rate);
    await shop.reaches([1, optimumAt(rate)[1], 1], 90_000);
    // A scrape that runs late leaves no sample until the next.
    await expect
      .poll(() => prometheus.value(query.replace('default', shop.namespace)), { timeout: 5000 })
      .toBe(optimumAt(rate)[1]);
  }

  await operator.stop();
  await expect.poll(() => shop.kubectl('get', 'hpa', 'app', '-o=yaml')).toContain('FailedGetExternalMetric');
  expect((await shop.replicas())[1]).toBe(optimumAt(HIGH)[1]);
  await plane.kubectl('delete', 'apiservice', 'v1beta1.external.metrics.k8s.io');
  await adapter.close();
});
