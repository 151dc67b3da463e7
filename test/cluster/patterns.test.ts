import { expect, it, onTestFinished } from 'vitest';
import { Past } from '../../testbed/cluster/past.js';
import { Stage } from '../../testbed/cluster/stage.js';
import { HIGH, LOW, optimumAt, Shop } from './shop.js';

const WEEK = 7 * 86_400;

it('finds a weekly surge in more history than one query may return, and has the pods ready for it', async () => {
  const past = new Past(Math.floor(Date.now() / 1000) - 60);
  const from = 2 * WEEK + 3600;
  // Its third time would come in about eight minutes.
  const surges = (elapsed) => elapsed > 3600 && (elapsed - 3600) % WEEK >= 540 && (elapsed - 3600) % WEEK < 1020;
  past.add('requests_per_second', {}, (elapsed) => (surges(elapsed) ? HIGH : LOW), { from, interval: 60 });
  const stage = await Stage.start({ prometheus: { storage: await past.blocks() } });
  onTestFinished(() => stage.stop());
  stage.exporter.setGauge('requests_per_second', LOW);
  await stage.install();
  const shop = await Shop.open(stage, { replicas: optimumAt(LOW) });
  onTestFinished(() => shop.close());

  const scaling = { interval: '2s', podStartupTime: '10m' };
  await shop.apply({ arrivalRate: { query: 'max(requests_per_second)' }, scaling });
  await stage.startOperator();
  await expect
    .poll(async () => (await shop.status()).dueSurge)
    .toEqual({ every: 'week', rate: expect.closeTo(HIGH, -1) });
  expect((await shop.replicas())[1]).toBeGreaterThanOrEqual(optimumAt(HIGH)[1]);
  await expect.poll(() => shop.events('ScaledUp')).toContainEqual(expect.stringContaining('a surge is due'));
});
