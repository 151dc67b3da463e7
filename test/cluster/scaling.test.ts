import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { specSchema } from '../../src/api/spec.js';
import { pause } from '../../testbed/cluster/wait.js';
import { optimum } from '../policy/driver.js';
import { manifest, shopInput } from '../support/builders.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, MIDDLE, optimumAt, QUICK } from './shop.js';

const world = useStage();

/** Applies an example as it is, and then makes it quick enough to watch. */
async function applyExample(shop, file) {
  const resource = parseAllDocuments(readFileSync(file, 'utf8'))[0].toJS();
  const spec = specSchema.parse(resource.spec);
  const series = /rate\((.*)\[/.exec(spec.arrivalRate.query)[1];
  world.stage.exporter.setRate(series, 1);
  await shop.kubectl('apply', '-f', file);
  await shop.kubectl('wait', '--for=condition=Ready', '--timeout=90s', `ta/${resource.metadata.name}`);
  const quick = { spec: { arrivalRate: { query: shop.query }, scaling: QUICK } };
  await shop.kubectl('patch', 'ta', resource.metadata.name, '--type=merge', '-p', JSON.stringify(quick));
  return { name: resource.metadata.name, spec };
}

describe('the operator, with only the RBAC of deploy/', () => {
  it('takes three Deployments to the optimum, follows the rate up and comes back down', async () => {
    const operator = await world.stage.startOperator();
    const shop = await world.shop({ replicas: [] });
    await applyExample(shop, 'examples/shop.yaml');
    const costOf = ([web, app, db]) => web + 2 * app + 6 * db;
    for (const rate of [MIDDLE, HIGH, LOW]) {
      shop.setRate(rate);
      await expect.poll(async () => costOf(await shop.replicas())).toBe(costOf(optimumAt(rate)));
    }
    await expect.poll(() => shop.status()).toMatchObject({ cost: costOf(optimumAt(LOW)), algorithm: 'Exact' });
    const status = await shop.status();
    expect(status.lowerBound).toBe(status.cost);
    expect(status.tiers.map((tier) => tier.currentReplicas)).toEqual(await shop.replicas());

    expect(await shop.events('ScaledUp')).toContainEqual(
      expect.stringMatching(/^app \d+ → \d+: at [\d.]+ req\/s, .* \(SLA 150ms\)$/),
    );
    expect(await shop.events('ScaledDown')).not.toEqual([]);
    expect(await shop.kubectl('get', 'ta')).toMatch(
      /SLA +PREDICTED +RATE +REPLICAS +COST +READY.*\nshop +Auto +150ms +\d+ms +[\d.]+ +\d+\/\d+\/\d+ +\d+ +True/,
    );
    const metrics = await operator.metrics();
    expect(metrics.get(`tierscale_desired_replicas{namespace="${shop.namespace}",name="shop",tier="app"}`)).toBe(
      status.tiers[1].desiredReplicas,
    );
    expect([...metrics.keys()].filter((series) => series.includes('code="403"'))).toEqual([]);
    expect(
      operator.output
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).reason),
    ).toContain('ScaledUp');
  });

  it('does the same for six tiers, through the FPTAS', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [] });
    const { name, spec } = await applyExample(shop, 'examples/six-tiers.yaml');
    const waste = async (rate) => {
      const replicas = await shop.replicas(spec.tiers.map((tier) => tier.name));
      const cost = replicas.reduce((sum, count, index) => sum + count * (spec.tiers[index].cost ?? 1), 0);
      return cost / optimum({ ...spec, solver: { algorithm: 'Exact' } }, rate).cost - 1;
    };
    for (const rate of [MIDDLE, HIGH, LOW]) {
      shop.setRate(rate);
      await expect.poll(() => waste(rate)).toSatisfy((share) => share > -1e-9 && share <= 0.01);
    }
    expect(await shop.status(name)).toMatchObject({ algorithm: 'FPTAS' });
  });

  it('acts on a new spec at once, however long its interval, and writes nothing while nothing changes', async () => {
    const operator = await world.stage.startOperator();
    const shop = await world.shop();
    await shop.apply({ scaling: { ...QUICK, interval: '1h' } });
    await shop.reaches(optimumAt(MIDDLE));
    await shop.apply({ scaling: { ...QUICK, interval: '1h', headroom: '100%' } });
    await expect.poll(async () => (await shop.status()).plannedRate, { timeout: 5000 }).toBeCloseTo(2 * MIDDLE, -1);
    await shop.apply();
    await shop.reaches(optimumAt(MIDDLE));

    await pause(5);
    const writes = async () =>
      (await operator.metrics()).get('tierscale_kubernetes_requests_total{method="PATCH",code="200"}');
    const before = await writes();
    await pause(4);
    expect(await writes()).toBe(before);
  });

  it('only publishes in Recommend mode, stops while paused, and leaves the workloads when deleted', async () => {
    const operator = await world.stage.startOperator();
    const shop = await world.shop();
    await shop.apply({ mode: 'Recommend' });
    await shop.says('Ready', 'Recommending');
    expect((await shop.status()).replicas).toBe(optimumAt(MIDDLE).join('/'));
    await expect.poll(() => shop.events('Recommended')).toHaveLength(3);

    await shop.apply({}, { annotations: { 'tierscale.dev/paused': 'true' } });
    await shop.says('Ready', 'Paused');
    expect(await shop.replicas()).toEqual([1, 1, 1]);
    await shop.kubectl('annotate', 'ta', 'shop', 'tierscale.dev/paused-');
    await shop.reaches(optimumAt(MIDDLE));

    await shop.kubectl('delete', 'ta', 'shop');
    shop.setRate(HIGH);
    await expect
      .poll(async () => [...(await operator.metrics()).keys()].filter((series) => series.includes(shop.namespace)))
      .toEqual([]);
    await pause(3);
    expect(await shop.replicas()).toEqual(optimumAt(MIDDLE));
  });

  it('says which of the two causes keeps it from the SLA', async () => {
    await world.stage.startOperator();
    const shop = await world.shop();
    await shop.apply({ tiers: shopInput().tiers.map((tier) => ({ ...tier, maxReplicas: 11 })) });
    expect((await shop.says('SLAFeasible', 'CapacityLimited')).message).toMatch(/app needs \d+ \(limit 11\)/);
    await shop.apply({ sla: { responseTime: '40ms' } });
    expect((await shop.says('Stalled', 'SLAUnreachable')).message).toContain('48ms');
  });
});

describe('the API server itself', () => {
  const web = { name: 'web', serviceDemand: '5ms' };
  const refusalOf = async (overrides) =>
    (
      await world.stage.plane.tryKubectl(
        ['create', '--dry-run=server', '-f', '-'],
        JSON.stringify(manifest(shopInput(overrides))),
      )
    ).stderr;

  it.each([
    [/spec.sla.responseTime.*must be a duration with a unit, such as 150ms/, { sla: { responseTime: '150' } }],
    [/spec.scaling.interval.*must be between 1s and 1h/, { scaling: { interval: '10ms' } }],
    [/spec.tiers\[1\]: Duplicate value.*web/, { tiers: [web, web] }],
    [/minReplicas must not be above maxReplicas/, { tiers: [{ ...web, minReplicas: 9, maxReplicas: 3 }] }],
    [/two tiers scale the same workload/, { tiers: [web, { ...web, name: 'other', targetRef: { name: 'web' } }] }],
    [/no arrival rate/, { arrivalRate: undefined }],
    [/every tier needs a serviceDemand/, { tiers: [{ name: 'web' }] }],
    [/must be Auto or a percentage/, { scaling: { headroom: '20' } }],
    [/unknown field "spec.sla.respnseTime"/, { sla: { responseTime: '1s', respnseTime: '1s' } }],
    [/at most 200 items/, { tiers: Array.from({ length: 201 }, (_, index) => ({ ...web, name: `t${index}` })) }],
    [/more than 8192/, { arrivalRate: { query: 'x'.repeat(8193) } }],
  ])('refuses with %s', async (message, overrides) => {
    expect(await refusalOf(overrides)).toMatch(message);
  });

  it.each([100, 200])('takes %i tiers with the longest names', async (length) => {
    const tiers = Array.from({ length }, (_, index) => ({
      ...web,
      name: `t${index}`,
      targetRef: { name: `${index}`.padStart(253, 'w') },
    }));
    expect(await refusalOf({ tiers })).toBe('');
  });

  it('explains the fields', async () => {
    await expect
      .poll(() => world.stage.plane.kubectl('explain', 'ta.spec.tiers.serviceDemand'))
      .toContain('CPU time that one call takes');
  });
});
