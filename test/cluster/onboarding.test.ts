import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { PRESETS } from '../../src/api/names.js';
import { measure } from '../../src/controller/1-observe/measure.js';
import { sourceSchema } from '../../src/prometheus/config.js';
import { queriesFor } from '../../src/prometheus/queries.js';
import { PrometheusSource } from '../../src/prometheus/source.js';
import { autoscaler } from '../../testbed/cluster/objects.js';
import { pause } from '../../testbed/cluster/wait.js';
import { freePort, LOOPBACK } from '../../testbed/loopback.js';
import { shopTiers } from '../policy/driver.js';
import { shopSpec } from '../support/builders.js';
import { tierscale } from '../support/command.js';
import { FaultProxy } from '../support/proxy.js';
import { useStage } from './fixture.js';
import { QUICK } from './shop.js';
import { emit } from './stacks.js';

const world = useStage();

const against = (shop, kubeconfig = world.stage.plane.kubeconfig, url = world.stage.prometheus.url) => [
  '-n',
  shop.namespace,
  '--kubeconfig',
  kubeconfig,
  '--prometheus-url',
  url,
];
const check = (shop, manifest, ...args) =>
  tierscale(['check', '-f', '-', ...against(shop), ...args], JSON.stringify(manifest));

async function measured(namespace, overrides) {
  const spec = shopSpec({ arrivalRate: undefined, tiers: [{ name: 'web' }], ...overrides });
  const source = new PrometheusSource(sourceSchema.parse({ url: world.stage.prometheus.url }));
  return measure(source, spec, queriesFor(spec, namespace));
}

describe('a preset, on the real Prometheus', () => {
  it.each(PRESETS)("finds %s's calls, time and CPU, and none of the neighbours'", async (preset) => {
    const namespace = preset.toLowerCase();
    emit(world.stage.exporter, preset, namespace, 'web', 80, 0.4);
    emit(world.stage.exporter, preset, namespace, 'web-api', 900, 9);
    emit(world.stage.exporter, preset, `other-${namespace}`, 'web', 900, 9);
    const metrics = { preset, window: '2s' };
    await expect
      .poll(() => measured(namespace, { metrics }))
      .toMatchObject({
        arrivalRate: expect.closeTo(80),
        responseTime: expect.closeTo(0.15, 4),
        tiers: [{ arrivalRate: expect.closeTo(80), cpuUsage: expect.closeTo(0.4, 3) }],
      });
    const sla = { responseTime: '1s', percentile: 95 };
    expect((await measured(namespace, { metrics, sla })).responseTime).toBeCloseTo(0.195, 4);

    for (const metricsName of ['w.b', 'web"} or vector(1) #', '\\(']) {
      const { answers } = await measured(namespace, { metrics, tiers: [{ name: 'web', metricsName }] });
      expect(answers[0].reading).toMatchObject({ reason: 'NoData' });
    }
  });
});

it('init, check, plan, simulate and the operator take an application from nothing to a recommendation', async () => {
  const { plane, exporter } = world.stage;
  const shop = await world.shop({ replicas: [3, 16, 10] });
  for (const [name, rate, cores] of [
    ['web', 400, 2],
    ['app', 400, 10],
    ['db', 1200, 7.2],
  ])
    emit(exporter, 'Linkerd', shop.namespace, name, rate, cores);
  await pause(3);
  const proxy = await FaultProxy.start(plane.port, plane.identity);
  const watched = against(shop, plane.kubeconfigFor({ server: proxy.url }));

  const init = await tierscale(['init', 'web', 'app', 'deploy/db', '--name=shop', '--window=2s', ...watched]);
  expect(init).toMatchObject({ status: 0, stderr: '' });
  const resource = parse(init.stdout);
  expect(resource.spec).toMatchObject({
    mode: 'Recommend',
    sla: { responseTime: '190ms' },
    metrics: { preset: 'Linkerd' },
    tiers: [{ serviceDemand: '5ms' }, { serviceDemand: '25ms' }, { serviceDemand: '6ms', visits: 3 }],
  });
  const checked = await tierscale(
    ['check', '-f', '-', '--service-account=tierscale-system/tierscale', ...watched],
    init.stdout,
  );
  expect(checked).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/the SLA: can be met: 400 req\/s needs web \d+/),
  });
  expect(checked.stdout).not.toContain('warn');
  expect(proxy.requests.filter((line) => !/^GET|subjectaccessreviews/.test(line))).toEqual([]);
  await proxy.stop();
  expect((await tierscale(['plan', '-f', '-', '--rate=400'], init.stdout)).status).toBe(0);

  // The demands are left for the operator to learn.
  const tiers = resource.spec.tiers.map(({ serviceDemand, ...tier }) => tier);
  await plane.apply(shop.namespace, { ...resource, spec: { ...resource.spec, tiers, scaling: QUICK } });
  await world.stage.startOperator();
  await shop.says('Ready', 'Recommending');
  expect(await shop.status()).toMatchObject({
    observedResponseTime: '150ms',
    tiers: [{}, { serviceDemand: '25ms' }, {}],
  });
  const planned = await tierscale(
    ['plan', '-f', '-', '--rate=400'],
    await shop.kubectl('get', 'ta', 'shop', '-o=yaml'),
  );
  expect(planned.stdout).toContain('From the status: web serviceDemand 5ms');

  // A query of the time alone has a past, which a Prometheus that has just started lacks otherwise.
  const wave = shop.manifest({ arrivalRate: { query: '400 + 200 * sin(vector(time()) / 3600)' }, scaling: {} });
  const simulated = await tierscale(
    ['simulate', '-f', '-', '--prometheus-url', world.stage.prometheus.url, '--since=8d', '-o=json'],
    JSON.stringify(wave),
  );
  expect(JSON.parse(simulated.stdout)).toMatchObject({ minutes: 8 * 24 * 60, peakRate: expect.closeTo(600) });
});

describe('init', () => {
  it('names a workload that is not there, and the queries that found no traffic', async () => {
    const shop = await world.shop();
    expect(await tierscale(['init', 'wbe', ...against(shop)])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no Deployment or StatefulSet named wbe'),
    });
    expect(await tierscale(['init', 'db', ...against(shop)])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/no requests to db[^]*Istio: no data from sum/),
    });
  });

  it('says what it could not measure, and invents nothing', async () => {
    const shop = await world.shop();
    emit(world.stage.exporter, 'Istio', shop.namespace, 'web', 400, 2);
    await pause(3);
    const { stdout, stderr } = await tierscale([
      'init',
      'web',
      'db',
      '--window=2s',
      '--sla=1s',
      '--percentile=99',
      ...against(shop),
    ]);
    expect(stderr).toContain('no request metrics for db');
    expect(parse(stdout).spec.sla).toEqual({ responseTime: '1s', percentile: 99 });
    expect(parse(stdout).spec.tiers[1]).toEqual({ name: 'db', minReplicas: 1, maxReplicas: 10 });
  });
});

describe('check', () => {
  it('lists every fault, each with its name or query and a fix', async () => {
    const shop = await world.shop({ replicas: [1, 1] });
    await world.stage.plane.apply(shop.namespace, autoscaler('app'));
    const manifest = shop.manifest({ tiers: shopTiers({ web: { arrivalRate: { query: 'no_such_metric' } } }) });
    const { status, stdout } = await check(shop, manifest, '--service-account=default/nobody');
    expect(status).toBe(1);
    expect(stdout).toMatch(/FAIL +tier db: Deployment\/db does not exist.*\n +fix:/);
    expect(stdout).toMatch(
      /FAIL +permissions: ServiceAccount default\/nobody may not patch deployments\/web\/scale\n +fix:/,
    );
    expect(stdout).toMatch(
      /FAIL +other autoscalers: Deployment\/app is scaled by HorizontalPodAutoscaler\/app\n +fix:/,
    );
    expect(stdout).toMatch(/FAIL +tier web's arrivalRate: NoData.*\n +query: no_such_metric\n +fix:/);
    expect(stdout).toMatch(/warn +the mode: is Auto, but no response time is observed.*\n +fix:/);
  });

  it('does not take a resource for another autoscaler, and exits with 3 if only the SLA fails', async () => {
    const shop = await world.shop();
    await shop.apply();
    expect((await check(shop, shop.manifest())).status).toBe(0);
    expect((await check(shop, shop.manifest({}, { name: 'second' }))).stdout).toContain(
      'is scaled by TierAllocation/shop',
    );
    const { status, stdout } = await check(shop, shop.manifest({ sla: { responseTime: '10ms' } }), '-o=json');
    expect([status, JSON.parse(stdout).findings.at(-1).message]).toEqual([
      3,
      expect.stringContaining('SLAUnreachable'),
    ]);
  });

  it('reports both servers when neither answers', async () => {
    const shop = await world.shop();
    const nowhere = `${LOOPBACK}:${await freePort()}`;
    const args = against(shop, world.stage.plane.kubeconfigFor({ server: `https://${nowhere}` }), `http://${nowhere}`);
    const { status, stdout } = await tierscale(['check', '-f', '-', ...args], JSON.stringify(shop.manifest()));
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/FAIL +the API server: .*ECONNREFUSED[^]*FAIL +arrivalRate: Unreachable/),
    ]);
  });
});
