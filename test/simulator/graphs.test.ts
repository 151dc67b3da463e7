import { describe, expect, it } from 'vitest';
import { Application } from '../../src/simulator/application.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import { problemAt } from '../../src/simulator/problem.js';
import { RequestLevelApplication } from '../../src/simulator/requests/application.js';
import { measure } from '../../src/simulator/requests/measure.js';
import { solve } from '../../src/solver/index.js';
import { endToEndTime } from '../../src/solver/model.js';
import { KNOWN_GRAPHS, knownGraph } from '../../testbed/graphs.js';
import { shopSpec } from '../support/builders.js';

const running = (spec, replicas) => spec.tiers.map((tier, index) => ({ ...tier, readyReplicas: replicas[index] }));
const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function measured(tiers, rate, percentile?) {
  return measure({ tiers, rate, percentile, requests: 30_000, warmUp: 10, timeout: Infinity, seed: 1 }).time;
}

describe('the request simulator', () => {
  it.each(KNOWN_GRAPHS)('agrees with another simulator on $name', ({ spec, truth }) => {
    const application = new RequestLevelApplication(1);
    const times = application.advance(100, truth.rate, running(spec, truth.replicas)).sort((one, other) => one - other);
    expect(Math.abs(average(times) / truth.mean - 1)).toBeLessThan(0.04);
    expect(Math.abs(times[Math.floor(0.95 * times.length)]! / truth.p95 - 1)).toBeLessThan(0.05);
  });

  it("gives Pollaczek and Khinchine's time for one slot", () => {
    const tiers = [{ serviceDemand: 0, waitTime: 0.1, concurrency: 1, readyReplicas: 4 }];
    expect(measured(tiers, 20)).toBeCloseTo(0.1 + (0.1 * (1 + 1 / 12)) / 2, 2);
  });

  it('waits for the slower of two parallel calls, and for no asynchronous one', () => {
    const calls = [
      { tier: 'a', parallel: 'p' },
      { tier: 'slow', async: true },
      { tier: 'a', parallel: 'p' },
    ];
    const tiers = [
      { name: 'entry', serviceDemand: 0, calls, readyReplicas: 1 },
      { name: 'a', serviceDemand: 0, waitTime: 1, readyReplicas: 1 },
      { name: 'slow', serviceDemand: 0, waitTime: 5, readyReplicas: 1 },
    ];
    expect(measured(tiers, 100)).toBeCloseTo(0.5 + 2 / 3, 2);
  });

  it('frees the slots of requests that time out', () => {
    const spec = knownGraph('layered');
    const application = new RequestLevelApplication(1, 1);
    const tiers = running(spec, [3, 3, 2, 2]);
    expect(average(application.advance(10, 400, tiers))).toBeGreaterThan(0.8);
    application.advance(5, 0, tiers);
    expect(average(application.advance(50, 20, tiers))).toBeLessThan(0.11);
  });
});

describe.each(KNOWN_GRAPHS)('the answer for $name', ({ spec, truth }) => {
  const problem = problemAt(spec, truth.rate);

  it('meets the SLA request by request, at little more than the least cost', () => {
    const { replicas, cost } = solve(problem);
    expect(measured(running(spec, replicas), truth.rate)).toBeLessThan(1.02 * problem.responseTime);
    expect(cost).toBeLessThanOrEqual(1.05 * truth.cost);
  });

  it("has a 95th percentile near the other simulator's", () => {
    const ratio = endToEndTime({ ...problem, percentile: 95 }, truth.replicas) / truth.p95;
    expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  });
});

describe('a graph as a fluid', () => {
  it("settles on the model's time", () => {
    const spec = knownGraph('fanout');
    const replicas = [4, 2, 18, 12, 14, 7, 4];
    const application = new Application(spec, replicas);
    application.advance(60, 400);
    expect(application.advance(15, 400)).toBeCloseTo(endToEndTime(problemAt(spec, 400), replicas), 9);
  });

  it('is within a quarter of the request simulator through an overload of its pools and the draining after it', () => {
    const spec = knownGraph('workers');
    const replicas = [1, 4, 2];
    const [fluid, requests] = [new Application(spec, replicas), new RequestLevelApplication(1)];
    const phases = [
      [30, 100],
      [30, 200],
      [60, 100],
    ] as const;
    const times = phases.flatMap(([seconds, rate]) => requests.advance(seconds, rate, running(spec, replicas)));
    const spent = phases.reduce((sum, [seconds, rate]) => sum + seconds * rate * fluid.advance(seconds, rate), 0);
    expect(average(times)).toBeGreaterThan(1);
    expect(Math.abs(spent / times.length / average(times) - 1)).toBeLessThan(0.25);
  });

  it('uses little CPU in a full pool, so that an HPA lets the SLA go', () => {
    const spec = knownGraph('workers');
    const application = new Application(spec, [2, 6, 5]);
    const policy = hpa(spec, 0.7);
    for (let step = 0; step < 40; step++) {
      application.advance(15, 400);
      policy.act(application, 400);
    }
    const app = application.tiers[1]!;
    expect(app.cpuUsage.mean / app.replicas).toBeLessThan(0.7 * 1.1);
    expect(application.responseTime).toBeGreaterThan(1);
  });

  it('shows an HPA CPU use above the request', () => {
    const spec = shopSpec({ tiers: [{ name: 'web', serviceDemand: '5ms', cores: 0.1, burstCores: 1 }] });
    const application = new Application(spec, [2]);
    expect(application.advance(60, 100)).toBeCloseTo(0.005 / 0.75, 9);
    hpa(spec, 1.5).act(application, 100);
    expect(application.tiers[0]!.replicas).toBe(4);
  });
});
