import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { specSchema } from '../../src/api/spec.js';
import { problemAt } from '../../src/simulator/problem.js';
import { solve } from '../../src/solver/index.js';
import { manifest, shopInput } from '../support/builders.js';
import { useStage } from './fixture.js';
import { QUICK } from './shop.js';

const world = useStage();

const tier = (name, callees = [], more = {}) => ({
  name,
  serviceDemand: '5ms',
  calls: callees.map((callee) => ({ tier: callee })),
  ...more,
});
const create = (tiers) => world.stage.plane.apply('default', manifest(shopInput({ tiers }), { name: 'graph' }));

describe('the API server', () => {
  it.each([
    [/unknown tier/, [tier('web', ['app', 'dbb']), tier('app')]],
    [/tiers\[1\].calls.*cycle: this tier calls itself/, [tier('web', ['app']), tier('app', ['app'])]],
    [/calls the first tier/, [tier('web', ['app']), tier('app', ['web'])]],
    [/nothing calls/, [tier('web'), tier('app', ['db']), tier('db')]],
    [/visits cannot be set beside calls/, [tier('web', ['app']), tier('app', [], { visits: 2 })]],
    [/tiers\[0\].burstCores.*not be below cores/, [tier('web', [], { cores: 2, burstCores: 1 })]],
  ])('refuses a bad graph: %s', async (message, tiers) => {
    await expect(create(tiers)).rejects.toThrow(message);
  });

  it.each([
    [100, 64],
    [200, 200],
  ])('takes %i tiers with up to %i calls each within its cost limit', async (count, calls) => {
    const names = Array.from({ length: count }, (_, index) => `t${index}`);
    const callees = (index) => names.slice(index + 1, index + 1 + (index < 100 ? calls : 1));
    const tiers = names.map((name, index) => tier(name, callees(index)));
    const resource = JSON.stringify(manifest(shopInput({ tiers })));
    const result = await world.stage.plane.tryKubectl(['create', '--dry-run=server', '-f', '-'], resource);
    expect(result).toMatchObject({ status: 0, stdout: expect.stringContaining('created') });
  });
});

describe('the operator', () => {
  it("takes the storefront's Deployments to the optimum", async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ rate: 400, replicas: [] });
    const file = 'examples/storefront.yaml';
    await shop.kubectl('apply', '-f', file);
    const quick = { spec: { arrivalRate: { query: shop.query }, scaling: QUICK } };
    await shop.kubectl('patch', 'ta', 'storefront', '--type=merge', '-p', JSON.stringify(quick));
    const spec = specSchema.parse(parseAllDocuments(readFileSync(file, 'utf8'))[0].toJS().spec);
    const names = spec.tiers.map(({ name }) => name);
    await expect.poll(() => shop.replicas(names)).toEqual(solve(problemAt(spec, 400)).replicas);
  });

  it('prints a cycle that the API server cannot see', async () => {
    await world.stage.startOperator();
    const shop = await world.shop();
    await shop.apply({ tiers: [tier('web', ['app']), tier('app', ['db']), tier('db', ['app'])] });
    expect((await shop.says('Stalled', 'InvalidSpec')).message).toContain('cycle: app → db → app');
  });
});
