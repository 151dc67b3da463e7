import { serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/simulator/compare.js';
import { tierscale } from '../../src/simulator/policies/tierscale.js';
import { ratesOnly } from '../../src/simulator/signals.js';
import { noise, seeded } from '../../testbed/random.js';
import { dayOfTraffic } from '../../testbed/traffic.js';
import { shopSpec } from '../support/builders.js';
import { effort } from '../support/effort.js';
import { Driver, optimum } from './driver.js';

function scoreOn(rates, overrides) {
  const spec = shopSpec(overrides);
  return run(spec, { times: rates.map((_, minute) => 60 * minute), rates }, tierscale(spec, ratesOnly)).score;
}

function noisy(minutes, level, deviation) {
  const random = seeded(5);
  return Array.from({ length: minutes }, () => level * noise(random, deviation));
}

describe('Auto headroom', () => {
  it('holds the attainment that is asked for, and charges less for a lower one', () => {
    const rates = noisy(effort(1500, 5000), 500, 0.15);
    const [loose, usual, strict] = [0.9, 0.99, 0.998].map((attainment) => {
      const score = scoreOn(rates, { sla: { responseTime: '150ms', attainment } });
      expect(score.attainment).toBeGreaterThanOrEqual(attainment);
      return score.cost;
    });
    expect([loose < 0.95 * usual, usual < strict]).toEqual([true, true]);
  });

  it('pays for a longer start-up time with more headroom', () => {
    const [quick, slow] = ['10s', '10m'].map((podStartupTime) =>
      scoreOn(dayOfTraffic(), { scaling: { podStartupTime } }),
    );
    expect(slow.cost).toBeGreaterThan(quick.cost);
    expect(slow.attainment).toBeGreaterThan(0.98);
  });

  it('follows a surge at once, and forgets it within the hour', () => {
    const driver = new Driver({});
    driver.run(3600, 200);
    const calm = driver.decision.cost;
    driver.step(900);
    expect(driver.decision.nextResponseTime).toBeLessThanOrEqual(0.15);
    driver.run(3600, 200);
    expect(driver.decision.cost).toBeLessThan(1.15 * calm);
  });

  it('is not thrown by empty minutes', () => {
    const rates = noisy(600, 300, 0.05);
    const withHole = rates.map((rate, minute) => (minute >= 200 && minute < 245 ? 0 : rate));
    expect(scoreOn(withHole).cost).toBeLessThan(1.03 * scoreOn(rates).cost);
  });

  it('does not take heavy noise for a collapse', () => {
    const driver = new Driver({});
    const collapses = noisy(600, 500, 0.25).filter((rate, minute) => {
      driver.run(60, rate);
      return minute > 60 && driver.decision.learned.judge.incident;
    });
    expect(collapses).toEqual([]);
    driver.run(60, 0);
    expect(driver.decision.learned.judge.incident.reason).toBe('LoadCollapsed');
  });

  it('does not judge the present by history that arrives very late', () => {
    const driver = new Driver({});
    const history = driver.history(() => 1000);
    driver.run(2400, 300);
    driver.step(300, { history });
    expect(driver.decision.learned.judge.incident).toBeUndefined();
  });

  it("sees a collapse, though a young series' first rate was low", () => {
    const driver = new Driver({});
    const history = driver.history((age) => (age > 900 ? undefined : age > 870 ? 20 : 400));
    driver.step(400, { history });
    driver.run(60, 100);
    expect(driver.decision.learned.judge.incident?.reason).toBe('LoadCollapsed');
  });

  it('hardly changes the replicas for noise', () => {
    expect(scoreOn(noisy(1440, 500, 0.02)).scalingEvents).toBeLessThan(24);
  });

  it('learns how noisy the rate is from history', () => {
    const rates = noisy(400, 500, 0.2);
    const [calm, wild] = [() => 500, (age) => rates[Math.floor(age / 60)]].map((rateAt) => {
      const driver = new Driver({});
      driver.step(500, { history: driver.history(rateAt) });
      return driver.decision.plannedRate;
    });
    expect([calm < 560, wild > 700]).toEqual([true, true]);
  });

  it('publishes a planned rate that the replicas can serve, and a bound that holds for it', () => {
    const driver = new Driver({});
    for (const rate of dayOfTraffic()) {
      driver.step(rate);
      const { plannedRate, lowerBound, cost } = driver.decision;
      const least = optimum(driver.spec, plannedRate).cost;
      expect([lowerBound <= least, least <= cost]).toEqual([true, true]);
    }
  });

  it('keeps a bounded memory', () => {
    const driver = new Driver({ scaling: { interval: '1s', scaleDownDelay: '24h' } });
    for (let rate = 20_000; rate > 0; rate--) driver.step(rate / 10);
    expect(serialize(driver.memory).length).toBeLessThan(15_000);
  });
});
