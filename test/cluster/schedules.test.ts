import { expect, it } from 'vitest';
import { manifest, shopInput } from '../support/builders.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, optimumAt } from './shop.js';

const world = useStage();

const MORNING = { name: 'morning', start: '0 9 * * MON-FRI', duration: '30m', timeZone: 'Europe/Berlin', rate: 900 };

it.each([
  [{ start: '0 25 * * *' }, /schedules\[0\].start.*cron expression/],
  [{ timeZone: 'Europe/Berlni' }, /schedules\[0\].timeZone.*IANA time zone/],
  [{ duration: '30' }, /schedules\[0\].duration.*with a unit/],
  [{ start: undefined, at: 'tomorrow' }, /schedules\[0\].at.*date-time/],
  [{ at: '2027-01-12T09:00:00Z' }, /schedules\[0\].*not both/],
])('the API server refuses a schedule with %j', async (change, message) => {
  const resource = manifest(shopInput({ schedules: [{ ...MORNING, ...change }] }));
  await expect(world.stage.plane.apply('default', resource)).rejects.toThrow(message);
});

it('scales for a schedule before it starts, though no rate can be read', async () => {
  await world.stage.startOperator();
  const shop = await world.shop({ rate: LOW, replicas: optimumAt(LOW) });
  const start = Date.now() + 20_000;
  const sale = { name: 'sale', at: new Date(start).toISOString(), duration: '1h', rate: HIGH };
  await shop.apply({ arrivalRate: { query: 'sum(no_such_series)' }, schedules: [{ ...MORNING, rate: 1 }, sale] });
  await shop.reaches(optimumAt(HIGH));
  expect(Date.now()).toBeLessThan(start);
  await expect.poll(() => shop.events('ScaledUp')).toContainEqual(expect.stringContaining('schedule sale'));
});
