import { describe, expect, it } from 'vitest';
import { Application } from '../../src/simulator/application.js';
import { RequestLevelApplication } from '../../src/simulator/requests/application.js';
import { presetSignals } from '../../src/simulator/signals.js';
import { knownGraph } from '../../testbed/graphs.js';
import { shopSpec } from '../support/builders.js';

const near = (value, share = 0.01) => expect.toSatisfy((seen) => Math.abs(seen / value - 1) < share, `near ${value}`);

const POOLED = shopSpec({
  sla: { responseTime: '400ms' },
  tiers: [
    { name: 'web', serviceDemand: '2ms', calls: [{ tier: 'app' }, { tier: 'mail', async: true }] },
    { name: 'app', serviceDemand: '1ms', waitTime: '99ms', concurrency: 5 },
    { name: 'mail', serviceDemand: '10ms', calls: [{ tier: 'store', times: 2 }] },
    { name: 'store', serviceDemand: '4ms' },
  ],
});

function after(spec, replicas, ...phases) {
  const application = new Application(spec, replicas);
  for (const [seconds, rate] of phases) for (let time = 0; time < seconds; time += 15) application.advance(15, rate);
  return application;
}

describe("a preset's signals", () => {
  it("give each tier of a chain its rate, CPU and time, and the first tier the others' time too", () => {
    const spec = shopSpec({ sla: { responseTime: '150ms', fixedDelay: '10ms' } });
    // Every tier is half busy, so a call takes twice its demand.
    expect(presetSignals(after(spec, [5, 25, 18], [60, 500]))).toMatchObject({
      arrivalRate: 500,
      responseTime: near(0.106),
      errorRatio: 0,
      tiers: [
        { arrivalRate: 500, cpuUsage: near(2.5), responseTime: near(0.096) },
        { arrivalRate: 500, cpuUsage: near(12.5), responseTime: near(0.05) },
        { arrivalRate: 1500, cpuUsage: near(9), responseTime: near(0.012) },
      ],
    });
  });

  it('show the queues of tiers that no user waits for, but not in the end-to-end time', () => {
    const { responseTime, tiers } = presetSignals(after(POOLED, [1, 20, 2, 1], [120, 100]));
    expect(responseTime).toEqual(near(0.0025 + 0.1, 0.02));
    expect(tiers.slice(1)).toMatchObject([
      { arrivalRate: near(100), responseTime: near(0.1, 0.02) },
      { arrivalRate: near(100), responseTime: near(0.02 + 2 * 0.02) },
      { arrivalRate: near(200), responseTime: near(0.02) },
    ]);
  });

  it('show a tier that no user waits for falling behind', () => {
    const { errorRatio, tiers } = presetSignals(after(POOLED, [1, 20, 1, 4], [120, 200]));
    expect(errorRatio).toBe(0);
    expect(tiers[2]).toMatchObject({ arrivalRate: near(100), cpuUsage: near(1), responseTime: 10 });
  });

  it('come through a one-minute window', () => {
    expect(presetSignals(after(shopSpec(), [9, 40, 30], [120, 100], [15, 300])).arrivalRate).toBeCloseTo(150);
  });

  describe.each([
    ['a chain', shopSpec(), [9, 5, 20], 200],
    ['a graph', POOLED, [2, 4, 9, 9], 200],
  ])('of %s', (_, spec, replicas, capacity) => {
    it('count in an overload only what finishes, and the rest as errors, and show the slow tier', () => {
      const { arrivalRate, errorRatio, responseTime, tiers } = presetSignals(
        after(spec, replicas, [300, 2 * capacity]),
      );
      expect({ arrivalRate, errorRatio }).toEqual({ arrivalRate: near(capacity, 0.02), errorRatio: near(0.5, 0.03) });
      expect(responseTime).toBeGreaterThan(5);
      expect(tiers[1].responseTime).toEqual(near(responseTime, 0.05));
      expect(tiers[2].responseTime).toBeLessThan(0.05);
    });

    it('count a backlog when it drains', () => {
      const application = after(spec, replicas, [60, 0.5 * capacity], [45, 1.1 * capacity]);
      expect(presetSignals(application).arrivalRate).toBeLessThan(0.95 * application.arrivalRate);
      application.advance(60, 0.5 * capacity);
      expect(presetSignals(application).arrivalRate).toBeGreaterThan(1.03 * application.arrivalRate);
    });

    it('know no time and no error ratio while there are no requests', () => {
      expect(presetSignals(after(spec, replicas, [60, 0]), 95)).toMatchObject({
        arrivalRate: 0,
        responseTime: 'unknown',
        errorRatio: 'unknown',
        tiers: spec.tiers.map(() => ({ arrivalRate: 0, responseTime: 'unknown' })),
      });
    });

    it('give no percentile beyond the time-out', () => {
      expect(presetSignals(after(spec, replicas, [300, 2 * capacity]), 95).responseTime).toBe(10);
    });

    it('change nothing in the application', () => {
      const [counted, bare] = [true, false].map((hasCounters) => {
        const application = new Application(spec, replicas, 0, hasCounters);
        const times = [0.5, 2, 2, 0.9, 0.9, 0.1].map((load) => application.advance(15, load * capacity));
        return [times, application.tiers.map((tier) => tier.podCpuTime)];
      });
      expect(counted).toEqual(bare);
    });
  });

  it('give the percentile of an exponential time, for one tier that only computes', () => {
    const spec = shopSpec({ tiers: [{ name: 'web', serviceDemand: '20ms' }] });
    expect(presetSignals(after(spec, [4], [60, 1]), 95).responseTime).toEqual(near(0.02 * Math.log(20)));
  });

  it("give a graph's percentile within a tenth of that of single requests", () => {
    const [spec, replicas] = [knownGraph('layered'), [6, 6, 4, 4]];
    const running = spec.tiers.map((tier, index) => ({ ...tier, readyReplicas: replicas[index] }));
    const times = new RequestLevelApplication(1).advance(100, 100, running).sort((one, other) => one - other);
    const { responseTime } = presetSignals(after(spec, replicas, [120, 100]), 95);
    expect(responseTime).toEqual(near(times[Math.floor(0.95 * times.length)], 0.1));
  });
});
