import { beforeAll, describe, expect, it } from 'vitest';
import { ROOT } from '../../testbed/cluster/process.js';
import { lost, moments, releases } from '../contract/facts.js';
import { chartFacts, liveFacts } from '../contract/live.js';
import { useStage } from './fixture.js';

const world = useStage();
let live;
beforeAll(async () => void (live = (await liveFacts(ROOT, world.stage)).facts));

async function expectKeptWhole(shop, { spec, status }) {
  await world.stage.plane.apply(shop.namespace, { ...shop.manifest(), spec });
  await shop.kubectl('patch', 'ta', 'shop', '--subresource=status', '--type=merge', '-p', JSON.stringify({ status }));
  const kept = JSON.parse(await shop.kubectl('get', 'ta', 'shop', '-o=json'));
  expect(kept.spec).toMatchObject(spec);
  expect(kept.status).toEqual(status);
}

describe.each(releases())('the contract of $name', (release) => {
  it('keeps its metrics, routes, status, and commands that need a server', () => {
    expect(release.live.length).toBeGreaterThan(150);
    expect(lost(release.live, live)).toEqual([]);
  });

  it("keeps what each of its chart's values does", async () => {
    expect(release.chart.length).toBeGreaterThan(50);
    expect(lost(release.chart, await chartFacts(ROOT))).toEqual([]);
  });

  it('keeps an object that it stored whole, and takes it up', async () => {
    const { status } = release.stored;
    const shop = await world.shop({ replicas: [3, 16] });
    await expectKeptWhole(shop, release.stored);
    await world.stage.startOperator();
    await expect.poll(async () => (await shop.replicas())[0]).toBe(status.tiers[0].desiredReplicas);
    // After a change to the spec, only a status that the new operator has written counts.
    await shop.kubectl('patch', 'ta', 'shop', '--type=merge', '-p', '{"spec": {"scaling": {"interval": "2s"}}}');
    await shop.says('Ready', 'Scaling');
    expect((await shop.status()).tiers).toMatchObject(
      status.tiers.map(({ name, serviceDemand }) => ({ name, serviceDemand })),
    );
  });
});

it.each(moments())('the API server keeps whole what $release stored of $moment', async (object) => {
  await expectKeptWhole(await world.shop(), object);
});
