import { describe, expect, it } from 'vitest';
import { nextPeriod } from '../../src/api/schedules.js';
import { specSchema } from '../../src/api/spec.js';
import { shopInput, shopSpec } from '../support/builders.js';
import { DELAYED, Driver, optimum, shopTiers } from './driver.js';

const at = (text) => Date.parse(text) / 1000;
const MORNING = { name: 'morning', start: '0 9 * * *', duration: '30m', timeZone: 'Europe/Berlin', rate: 900 };
const NINE = at('2027-01-12T08:00:00Z');

function driverAt(time, overrides = {}) {
  const driver = new Driver({ scaling: DELAYED, schedules: [MORNING], ...overrides });
  driver.now = time;
  return driver;
}

describe('a schedule', () => {
  it('has every tier ready when its period starts, no sooner than it must, and lets go when it ends', () => {
    const driver = driverAt(NINE - 600);
    const [quiet, busy] = [50, 900].map((rate) => optimum(driver.spec, rate).replicas);
    expect(driver.run(600 - 90, 50)).toEqual(quiet);
    expect(driver.run(90 - 45, 50)).toEqual(busy);
    expect(driver.run(45 + 1800, 50)).toEqual(busy);
    expect(driver.decision.tiers[1]).toMatchObject({
      heldBy: 'Schedule',
      heldBecause: 'schedule morning asks to be ready for 900 req/s from 2027-01-12T08:00:00Z',
      heldUntil: NINE + 1800,
    });
    expect(driver.step(50)).toEqual(quiet);
  });

  it('works when no rate has ever been read', () => {
    const driver = driverAt(NINE - 600);
    expect(driver.run(600, 'unknown')).toEqual(optimum(driver.spec, 900).replicas);
  });

  it('is a minimum, within maxReplicas', () => {
    const driver = driverAt(NINE, { tiers: shopTiers({ web: { maxReplicas: 3 } }) });
    expect(driver.step(50)[0]).toBe(3);
    const free = driverAt(NINE);
    expect(free.run(600, 1200)).toEqual(optimum(free.spec, 1200).replicas);
  });

  it('takes the highest of overlapping periods, and a single event only once', () => {
    const sale = { name: 'sale', at: '2027-01-12T09:10:00+01:00', duration: '5m', rate: 1400 };
    const driver = driverAt(NINE + 600, { schedules: [sale, MORNING] });
    expect(driver.run(300, 50)).toEqual(optimum(driver.spec, 1400).replicas);
    expect(driver.run(300, 50)).toEqual(optimum(driver.spec, 900).replicas);
    expect(nextPeriod(driver.spec.schedules[0], driver.now)).toBe(Infinity);
  });

  it('sizes a tier by its measured calls for each request, and remembers them when the metrics fail', () => {
    const query = { arrivalRate: { query: 'calls' } };
    const driver = driverAt(NINE - 1200, { tiers: shopTiers({ app: query }) });
    driver.run(600, 50, { tierRates: ['unused', 100] });
    const twice = shopSpec({ tiers: shopTiers({ app: { visits: 2 } }) });
    const sized = driver.run(600, 'unknown', { tierRates: ['unused', 'unknown'] });
    expect(sized[1]).toBeGreaterThan(1.7 * optimum(driver.spec, 900).replicas[1]);
    expect(sized[1]).toBeLessThanOrEqual(optimum(twice, 900).replicas[1]);
  });

  it("does not multiply a tier's background calls by the rise from an idle night", () => {
    const driver = driverAt(NINE - 600, { tiers: shopTiers({ app: { arrivalRate: { query: 'calls' } } }) });
    expect(driver.run(600, 0.01, { tierRates: ['unused', 10] })[1]).toBe(optimum(driver.spec, 900).replicas[1]);
  });

  it.each([{ replicas: 2 }, { percent: 20, period: '2m' }, { replicas: 1, percent: 50 }])(
    'starts early enough to keep to scaleUpLimit %j',
    (scaleUpLimit) => {
      const driver = driverAt(NINE - 3 * 3600, { scaling: { ...DELAYED, scaleUpLimit } });
      expect(driver.run(2 * 3600, 50)).toEqual(optimum(driver.spec, 50).replicas);
      expect(driver.run(3600 - 45, 50)).toEqual(optimum(driver.spec, 900).replicas);
    },
  );
});

it.each([
  ['follows the zone into summer time', '0 9 * * *', '2027-03-27T12:00Z', ['03-28T07:00', '03-29T07:00']],
  ['starts a skipped time when the clocks jump', '30 2 * * *', '2027-03-27T12:00Z', ['03-28T01:00', '03-29T00:30']],
  ['starts a repeated time once', '30 2 * * *', '2027-10-30T12:00Z', ['10-31T00:30', '11-01T01:30']],
  ['leaves no hour out when one repeats', '0 * * * *', '2027-10-31T00:30Z', ['10-31T01:00', '10-31T02:00']],
])('a cron %s', (_, start, from, starts) => {
  const [schedule] = shopSpec({ schedules: [{ ...MORNING, start, duration: '1m' }] }).schedules;
  const first = nextPeriod(schedule, at(from));
  expect([first, nextPeriod(schedule, first + 60)]).toEqual(starts.map((time) => at(`2027-${time}Z`)));
  expect(nextPeriod(schedule, at(from))).toBe(first);
});

it.each([
  [{ start: '61 9 * * *' }, 'start', 'cron expression'],
  [{ start: '0 0 9 * * *' }, 'start', 'cron expression'],
  [{ start: '0 9 * * FRO' }, 'start', 'cron expression'],
  [{ start: '0 9 30 2 *' }, 'start', 'never comes'],
  [{ timeZone: 'Europe/Berlni' }, 'timeZone', 'IANA'],
  [{ duration: '30' }, 'duration', 'with a unit'],
  [{ duration: '0s' }, 'duration', 'between'],
  [{ start: undefined, at: '2027-01-12T09:00:00' }, 'at', 'RFC 3339'],
  [{ at: '2027-01-12T09:00:00Z' }, undefined, 'not both'],
  [{ start: undefined }, undefined, 'either start'],
])('a schedule with %j is refused by name', (change, field, words) => {
  const { error } = specSchema.safeParse({ ...shopInput(), schedules: [{ ...MORNING, ...change }] });
  expect(error.issues.map(({ path, message }) => [path[2], message])).toEqual([
    [field, expect.stringContaining(words)],
  ]);
});

it.each(['@daily', '@midnight', '5/15 * ? JAN-mar 7', '0,30 8-18/2 1 * mon-fri'])(
  'a CronJob schedule of %s is taken',
  (start) => {
    expect(nextPeriod(shopSpec({ schedules: [{ ...MORNING, start }] }).schedules[0], NINE)).toBeLessThan(
      NINE + 7 * 86_400,
    );
  },
);
