import { describe, expect, it } from 'vitest';
import { shopSpec } from '../support/builders.js';
import { DELAYED, Driver, optimum, PAPER, shopTiers } from './driver.js';

const best = (rate) => optimum(shopSpec(), rate).replicas;

describe('without data', () => {
  it('holds, restores the bounds, and then waits out the whole delay', () => {
    const driver = new Driver({ scaling: DELAYED, tiers: shopTiers({ web: { minReplicas: 3 } }) }, [1, 50, 500]);
    expect(driver.run(600, 'unknown')).toEqual([3, 50, 100]);
    expect(driver.run(120, 0)).toEqual([3, 50, 100]);
    expect(driver.step(0)).toEqual([3, 1, 1]);
  });

  it('takes a long silence of its own for a gap too', () => {
    const driver = new Driver({ scaling: DELAYED });
    driver.run(300, 800);
    driver.step(100);
    driver.now += 600;
    expect(driver.step(100)).toEqual(best(800));
  });

  it('applies the fallback only after its time, and never downwards', () => {
    const tiers = shopTiers().map((tier) => ({ ...tier, fallbackReplicas: 10 }));
    const driver = new Driver({ scaling: DELAYED, tiers }, [2, 30, 2]);
    expect(driver.run(300, 'unknown')).toEqual([2, 30, 2]);
    expect(driver.step('unknown')).toEqual([10, 30, 10]);
  });
});

describe('history', () => {
  it('holds replicas, but never adds any', () => {
    const driver = new Driver({ scaling: DELAYED }, best(300));
    expect(driver.step(100, { history: driver.history((age) => (age > 30 ? 2000 : 100)) })).toEqual(best(300));
  });

  it('lets a new operator shrink at once, unless it has a gap within the delay', () => {
    const [whole, torn] = [1, 2].map(() => new Driver({ scaling: DELAYED }, [50, 50, 50]));
    expect(whole.step(100, { history: whole.history(() => 100) })).toEqual(best(100));
    expect(torn.step(100, { history: torn.history((age) => (age === 60 ? undefined : 100)) })).toEqual([50, 50, 50]);
  });
});

it('has no tolerance for a rise that the SLA needs', () => {
  const driver = new Driver({ scaling: DELAYED });
  for (let rate = 1000; rate < 1100; rate++) {
    driver.step(rate);
    expect(driver.decision.nextResponseTime).toBeLessThanOrEqual(0.15);
  }
});

it('shrinks one tier for another only when the other is ready', () => {
  const driver = new Driver({ scaling: PAPER }, [4, 60, 8]);
  driver.ready = [4, 60, 8];
  driver.step(415);
  expect(driver.step(415)).toEqual([4, 60, 10]);
  expect(driver.holds[1]).toBe('WaitingForOtherTier');
  driver.ready = undefined;
  expect(driver.step(415)).toEqual(best(415));
});

it('keeps to the rate limits in each direction', () => {
  const scaling = {
    ...PAPER,
    scaleUpLimit: { replicas: 4, percent: 100 },
    scaleDownLimit: { replicas: 3, period: '30s' },
  };
  const driver = new Driver({ scaling });
  expect([60, 60, 60, 60].map((seconds) => driver.run(seconds, 800)[1])).toEqual([5, 10, 20, best(800)[1]]);
  expect(driver.run(30, 0)[1]).toBe(best(800)[1] - 3);
  expect(driver.holds[1]).toBe('RateLimit');
});

it.each(['0%', 'Auto'])('takes back no pod within the delay of adding it, with headroom %s', (headroom) => {
  const driver = new Driver({ scaling: { headroom, scaleDownDelay: '2m' } });
  const grewAt = [];
  for (let rate = 100; rate < 1500; rate *= 1.02) {
    const before = driver.replicas;
    for (const [index, count] of driver.step(rate).entries()) {
      if (count > before[index]) grewAt[index] = driver.now;
      if (count < before[index]) expect(driver.now - grewAt[index]).toBeGreaterThanOrEqual(120);
    }
  }
  expect(grewAt).toHaveLength(3);
});
