import { describe, expect, it } from 'vitest';
import { RequestLevelApplication } from '../../src/simulator/requests/application.js';
import { Application } from '../../src/simulator/application.js';
import { shopSpec } from '../support/builders.js';

const oneTier = (tier = {}) => shopSpec({ tiers: [{ name: 'web', serviceDemand: '20ms', ...tier }] });

/** The mean response time through phases of [seconds, rate], as a fluid and request by request. */
function bothWays(spec, replicas, phases) {
  const fluid = new Application(spec, replicas);
  const requests = new RequestLevelApplication(1);
  const tiers = fluid.tiers.map((tier) => ({ ...tier.truth, readyReplicas: tier.readyReplicas }));
  const totals = { fluidTime: 0, fluidCount: 0, time: 0, count: 0 };
  for (const [seconds, rate] of phases) {
    totals.fluidTime += fluid.advance(seconds, rate) * rate * seconds;
    totals.fluidCount += rate * seconds;
    for (const time of requests.advance(seconds, rate, tiers)) {
      totals.time += time;
      totals.count++;
    }
  }
  return totals.fluidTime / totals.fluidCount / (totals.time / totals.count);
}

describe('against a request-by-request simulation of processor sharing', () => {
  it.each([
    ['the shop at light load', shopSpec(), [2, 6, 5], 60, 600],
    ['the shop near its SLA', shopSpec(), [2, 5, 3], 120, 900],
    ['a fraction of a core and of a visit', oneTier({ cores: 0.6, visits: 2.4 }), [8], 70, 1500],
  ])('the response time is within 4 percent for %s', (_, spec, replicas, rate, seconds) => {
    expect(Math.abs(bothWays(spec, replicas, [[seconds, rate]]) - 1)).toBeLessThan(0.04);
  });

  it('errs on the slow side, by under a quarter, for replicas of several cores', () => {
    const ratio = bothWays(oneTier({ cores: 4 }), [2], [[400, 280]]);
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(1.25);
  });

  it('is within 15% through overloads and the draining of their backlogs', () => {
    const surge = [
      [30, 260],
      [90, 120],
    ];
    const phases = Array.from({ length: 8 }, () => surge).flat();
    expect(Math.abs(bothWays(oneTier(), [4], phases) - 1)).toBeLessThan(0.15);
  });
});

describe('the simulated application', () => {
  it('charges for a pod at once, and serves with it after the start-up time', () => {
    const application = new Application(oneTier(), [2]);
    application.scale(0, 4);
    expect(application.cost).toBe(4);
    expect(application.advance(30, 50)).toBeCloseTo(0.02 / (1 - 1 / 2));
    expect(application.advance(30, 50)).toBeCloseTo((0.02 / (1 - 1 / 2) + 0.02 / (1 - 1 / 4)) / 2, 6);
    expect(application.tiers[0].readyReplicas).toBe(4);
  });

  it('removes pods that are starting before pods that serve', () => {
    const application = new Application(oneTier(), [2]);
    application.scale(0, 6);
    application.scale(0, 3);
    expect(application.tiers[0].readyReplicas).toBe(2);
    application.advance(45, 10);
    expect(application.tiers[0].readyReplicas).toBe(3);
  });

  it('shows the rate and the CPU through a one-minute window', () => {
    const application = new Application(oneTier(), [10]);
    application.advance(100, 100);
    application.advance(15, 300);
    expect(application.arrivalRate).toBeCloseTo(150);
    expect(application.tiers[0].cpuUsage.mean).toBeCloseTo(3);
  });

  it('saturates its CPU and times out under overload, and stays slow until the backlog drains', () => {
    const application = new Application(oneTier(), [2]);
    application.advance(60, 500);
    const overloaded = application.advance(60, 500);
    expect(overloaded).toBeGreaterThan(8);
    expect(overloaded).toBeLessThanOrEqual(10);
    expect(application.tiers[0].cpuUsage.mean).toBeCloseTo(2, 1);
    expect(application.advance(15, 50)).toBeGreaterThan(5);
    application.advance(30, 50);
    expect(application.advance(15, 50)).toBeCloseTo(0.04, 3);
  });
});
