import { serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { expectationOf, NO_PATTERNS, withRate } from '../../src/policy/3-forecast/patterns/patterns.js';
import { run } from '../../src/simulator/compare.js';
import { tierscale } from '../../src/simulator/policies/tierscale.js';
import { ratesOnly } from '../../src/simulator/signals.js';
import { noise, seeded } from '../../testbed/random.js';
import { DAY, HOUR, surgingTraffic, WEEK } from '../../testbed/surges.js';
import { shopSpec } from '../support/builders.js';
import { Driver, shopTiers } from './driver.js';

const LOOKAHEAD = { window: 60, horizon: 120 };
const NINE = 9 * HOUR;

/** Each minute's expectation, had the rates been watched. A minute's rate is read at its end. */
function watch(rates, from = 0) {
  let patterns = NO_PATTERNS;
  const expected = [];
  for (const [minute, rate] of rates.entries()) {
    if (rate !== undefined) patterns = withRate(patterns, rate, 60 * (minute + 1), LOOKAHEAD);
    if (minute + 1 >= from) expected[minute + 1] = expectationOf(patterns, LOOKAHEAD, 0.3);
  }
  /** The surge that is expected a minute before this one starts. */
  const surgeAt = (minute) => expected[minute - 1].surge;
  return { patterns, expected, surgeAt, minutesReady: expected.filter(({ surge }) => surge).length };
}

const daysReady = ({ surgeAt }, days, minute) =>
  Array.from({ length: days }, (_, day) => (surgeAt(day * DAY + minute) ? 'x' : '.')).join('');

describe('a surge', () => {
  it.each([
    ['hour', HOUR, 4],
    ['day', DAY, 2],
    ['week', WEEK, 2],
  ])('that comes every %s is soon expected, and only just before it', (every, period, lessons) => {
    const rates = surgingTraffic({ minutes: (lessons + 1) * period, startsAt: (minute) => minute % period === 40 });
    const { surgeAt, minutesReady } = watch(rates, lessons * period);
    expect([surgeAt(lessons * period + 40)?.every, minutesReady]).toEqual([every, 3]);
  });

  it('that came once, however large, is not expected again', () => {
    const rates = surgingTraffic({ minutes: 9 * DAY, height: 20, startsAt: (minute) => minute === NINE });
    expect(daysReady(watch(rates), 9, NINE)).toBe('.........');
  });

  it('is not sized by one day on which it was huge', () => {
    const usual = surgingTraffic({ minutes: 6 * DAY, startsAt: (minute) => minute % DAY === NINE });
    const wild = usual.map((rate, minute) => (Math.abs(minute - 4 * DAY - NINE - 4) <= 4 ? 10 * rate : rate));
    const [normal, after] = [usual, wild].map((rates) => watch(rates, 5 * DAY).surgeAt(5 * DAY + NINE).rise);
    expect(after / normal).toBeLessThan(1.1);
  });

  it('is still expected after a holiday, or a day without metrics', () => {
    const startsAt = (minute) => minute % DAY === NINE && Math.floor(minute / DAY) !== 3;
    const rates = surgingTraffic({ minutes: 8 * DAY, startsAt }).fill(undefined, 5 * DAY, 6 * DAY);
    expect(daysReady(watch(rates), 8, NINE)).toBe('..xxx.xx');
  });

  it('follows a clock change in two days, and the old time is given up after three', () => {
    const startsAt = (minute) => minute % DAY === (minute < 4 * DAY ? NINE : NINE - HOUR);
    const watched = watch(surgingTraffic({ minutes: 9 * DAY, startsAt }));
    expect([NINE, NINE - HOUR].map((minute) => daysReady(watched, 9, minute))).toEqual(['..xxxxx..', '......xxx']);
  });

  it('that came every hour and stops is given up in three hours, and not expected daily', () => {
    const rates = surgingTraffic({ minutes: 6 * DAY, startsAt: (minute) => minute < 4 * DAY && minute % HOUR === 17 });
    expect(watch(rates, 4 * DAY + 3 * HOUR).minutesReady).toBe(0);
  });

  it.each([3, 24])('that comes at random, %i times a day, is hardly ever expected', (perDay) => {
    const rates = surgingTraffic({ minutes: 10 * DAY, startsAt: (_, random) => random() < perDay / DAY });
    expect(watch(rates).minutesReady / rates.length).toBeLessThan(0.01);
  });
});

it('keeps under 20 KiB, and a weekly surge, through weeks of a surge every quarter of an hour', () => {
  const small = surgingTraffic({ minutes: 2 * WEEK + DAY, height: 2, startsAt: (minute) => minute % 15 === 0 });
  const rates = small.map((rate, minute) =>
    minute % WEEK >= NINE + 10 && minute % WEEK < NINE + 14 ? 9 * rate : rate,
  );
  const { patterns, surgeAt } = watch(rates, 2 * WEEK);
  expect(surgeAt(2 * WEEK + NINE + 10).every).toBe('week');
  expect(Math.max(serialize(patterns).length, JSON.stringify(patterns).length)).toBeLessThan(16 * 1024);
});

it('learns which hours are calm', () => {
  const random = seeded(3);
  const rates = Array.from(
    { length: 3 * DAY },
    (_, minute) => 500 * noise(random, minute % DAY < 12 * HOUR ? 0.02 : 0.15),
  );
  const { expected } = watch(rates, 2 * DAY);
  expect(expected[2 * DAY + 6 * HOUR].unrest).toBeLessThan(0.5);
  expect(expected[2 * DAY + 12 * HOUR - 1].unrest).toBeGreaterThan(1.1);
});

describe('the policy', () => {
  const replay = (rates, scaling) => {
    const spec = shopSpec({ scaling });
    return run(spec, { times: rates.map((_, minute) => 60 * minute), rates }, tierscale(spec, ratesOnly));
  };

  it('has the pods ready when a recurring surge starts', () => {
    const rates = surgingTraffic({ minutes: 10 * HOUR, startsAt: (minute) => minute % HOUR === 17 });
    const missed = (learnPatterns) =>
      replay(rates, { learnPatterns }).series.responseTime.filter(
        (time, minute) => minute > 5 * HOUR && rates[minute] > 400 && time > 0.15,
      ).length;
    expect([missed(true), missed(false)]).toEqual([0, 10]);
  });

  it('needs less headroom for a slow cycle that it knows', () => {
    const random = seeded(2);
    const rates = Array.from(
      { length: DAY },
      (_, minute) => (600 + 300 * Math.sin((2 * Math.PI * minute) / HOUR)) * noise(random, 0.04),
    );
    const [on, off] = [true, false].map(
      (learnPatterns) => replay(rates, { learnPatterns, podStartupTime: '5m' }).score,
    );
    expect(on.cost).toBeLessThan(0.97 * off.cost);
    expect(on.attainment).toBeGreaterThanOrEqual(0.99);
  });

  it('rebuilds its patterns from past weeks, sizes every tier for the surge, and says why', () => {
    const driver = new Driver({ tiers: shopTiers({ app: { arrivalRate: { query: 'calls' } } }) });
    const past = surgingTraffic({ minutes: 3 * DAY, swing: 0, startsAt: (minute) => minute % DAY === 20 });
    driver.now = 20_000 * 86_400;
    const tierRates = ['unused', 400];
    driver.step(200, { tierRates, weeks: { start: driver.now - 60 * (past.length - 1), rates: past } });
    const [, calm] = driver.run(19 * 60 - 15, 200, { tierRates });
    expect(driver.decision.dueSurge).toBeUndefined();
    const [, ready] = driver.step(200, { tierRates });
    expect(ready / calm).toBeGreaterThan(3.5);
    expect(driver.decision.dueSurge).toEqual({ every: 'day', rate: expect.closeTo(820, -2.2) });
    expect(driver.decision.tiers[1].why).toMatch(/^a surge is due, as at this time of every day: at the planned/);
  });
});
