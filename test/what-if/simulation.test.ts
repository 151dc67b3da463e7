import { describe, expect, it } from 'vitest';
import { pageData } from '../../src/report/data.js';
import { usualPricePeriod } from '../../src/what-if/money.js';
import { simulate } from '../../src/what-if/simulation.js';
import { policyColumns, setting } from '../../src/what-if/summary.js';
import { shopSpec } from '../support/builders.js';

const at = (text) => Date.parse(text) / 1000;
const tiers = [{ name: 'web', serviceDemand: '10ms', cores: 1, cost: 0.5 }];
const opening = { name: 'opening', start: '30 9 * * MON', duration: '10m', timeZone: 'Europe/Berlin', rate: 2000 };

function simulated(fields, recording, options = {}) {
  const { first = 0, minutes = 60, rateAt = () => 100, ...rest } = recording;
  const samples = Array.from({ length: minutes }, (_, minute) => ({ time: first + 60 * minute, rate: rateAt(minute) }));
  const application = { name: 'shop', spec: shopSpec({ tiers, ...fields }), notes: [] };
  return simulate(application, { source: 'a test', dated: first > 0, samples, ...rest }, options);
}

/** The first minute at whose end tierscale has asked for the schedule's pods. */
const readyIn = ({ policies }) => policies[0].series.replicas[0].findIndex((count) => count > 20);

describe('schedules', () => {
  it.each(['2026-07-06T07:00:00Z', '2026-12-07T08:00:00Z'])('go by the dates of traffic from %s', (first) => {
    const simulation = simulated({ schedules: [opening] }, { first: at(first) });
    expect(readyIn(simulation)).toBe(28);
    expect(simulation.notes).toEqual([]);
  });

  it('go by the start that is given', () => {
    const simulation = simulated({ schedules: [opening] }, {}, { start: at('2026-12-07T08:10:00Z') });
    expect([readyIn(simulation), simulation.notes]).toEqual([18, []]);
  });

  it('say what start was assumed, and which never came', () => {
    const { notes } = simulated({ schedules: [opening] }, {});
    expect(notes).toEqual([
      expect.stringMatching(/Monday, 2024-01-01T00:00:00Z.*--start/),
      expect.stringContaining('"opening"'),
    ]);
  });

  it('say that dates with no zone were taken as UTC', () => {
    const { notes } = simulated({ schedules: [opening] }, { first: at('2026-12-07T08:00:00Z'), zoneUnknown: true });
    expect(notes).toEqual([expect.stringContaining('--time-zone')]);
  });
});

it('says what it understood of the traffic', () => {
  const simulation = simulated({}, { minutes: 20, rateAt: (minute) => (minute < 15 ? 100 : 300) }, { peakRate: 600 });
  expect(setting(simulation).slice(0, 2)).toEqual([
    '20m of traffic from a test, in steps of 1m.',
    'Mean 150 req/s, peak 300 req/s.',
  ]);
});

it('draws a forecast at the time that it was for, so that a surprise shows as late', () => {
  const { rate, forecast } = pageData(simulated({}, { rateAt: (minute) => (minute < 30 ? 100 : 300) }));
  expect([forecast[0], forecast[30], rate[30], forecast[59]]).toEqual([null, 100, 300, expect.closeTo(300, -1)]);
});

it('gives money a month only if the costs are prices', () => {
  const monthCell = (options) => {
    const simulation = simulated({}, { minutes: 10 }, options);
    return policyColumns(simulation)
      .find(({ title }) => title === 'a month')
      ?.cell({ cost: 2 });
  };
  expect([{}, { pricePeriod: 'hour' }, { pricePeriod: 'month' }].map(monthCell)).toEqual([undefined, '1,460', '2.00']);
  const podResources = { pricePerCore: 0.04 };
  expect(usualPricePeriod(shopSpec({ podResources, tiers: [{ name: 'web', serviceDemand: '5ms' }] }))).toBe('hour');
  expect(usualPricePeriod(shopSpec({ podResources, tiers }))).toBeUndefined();
});
