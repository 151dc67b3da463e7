import { describe, expect, it } from 'vitest';
import { SCENARIOS } from '../../bench/learning/scenarios.js';
import { informed, learner, trial } from '../../bench/learning/trial.js';
import { decide } from '../../src/policy/decide.js';
import { freshMemory } from '../../src/policy/memory.js';
import { shopSpec } from '../support/builders.js';
import { effort } from '../support/effort.js';
import { PAPER } from './driver.js';

const named = (name) => SCENARIOS.find((scenario) => scenario.name === name);

describe('in the simulator', () => {
  it.each([
    'demands declared at half',
    'demands declared at twice',
    'a release makes app 50% slower',
    'demands declared at half, no CPU query',
  ])('it is back in the SLA within 10 minutes, and within a tenth of the informed cost: %s', (name) => {
    const scenario = named(name);
    const outcome = trial(scenario, learner(scenario, 11), 11);
    expect(outcome.recovery).toBeLessThanOrEqual(10);
    expect(outcome.cost / trial(scenario, informed(scenario, 0.15), 11).cost).toBeLessThan(1.1);
  });

  it.each(['200ms more outside the tiers', '200ms more outside the tiers, no CPU query'])(
    'cost stays within 15% of what it was at the last healthy minute: %s',
    (name) => {
      const scenario = named(name);
      for (const seed of effort([11], [11, 12])) {
        const { cost, costBefore } = trial(scenario, learner(scenario, seed), seed);
        expect(cost / costBefore).toBeLessThan(1.15);
      }
    },
  );
});

/** One tier whose pods do as they are told. `signals` gives its CPU usage and response time from its pods. */
class Watched {
  now = 0;
  memory = freshMemory();
  pods = 20;
  ready = undefined;

  constructor(tier = {}, sla = {}) {
    this.spec = shopSpec({
      sla: { responseTime: '60ms', ...sla },
      tiers: [{ name: 'web', cpuUsage: { query: 'cpu' }, maxReplicas: 500, ...tier }],
      scaling: PAPER,
    });
  }

  run(seconds, arrivalRate, signals) {
    for (const end = this.now + seconds; this.now < end; this.now += 15) {
      const { cpuUsage = 'unused', responseTime = 'unused' } = signals(this.pods);
      const tiers = [
        {
          replicas: this.pods,
          readyReplicas: this.ready ?? this.pods,
          arrivalRate: 'unused',
          cpuUsage,
          cores: 1,
          cost: 1,
        },
      ];
      ({ decision: this.decision, memory: this.memory } = decide(
        this.spec,
        { arrivalRate, responseTime, tiers, applied: true },
        this.memory,
        this.now,
      ));
      this.pods = this.decision.tiers[0].desiredReplicas;
    }
    const [filter] = this.decision.learned.estimate.filters;
    return filter?.line && { serviceDemand: filter.demand, idleCores: filter.line.idleCores };
  }
}

describe('a measured demand', () => {
  it('leaves out idle CPU', () => {
    const tier = new Watched({ minReplicas: 20 });
    let learned;
    for (const rate of [100, 300, 500, 200, 400, 100])
      learned = tier.run(600, rate, (pods) => ({ cpuUsage: 0.02 * rate + 0.05 * pods }));
    expect(learned).toEqual({ serviceDemand: expect.closeTo(0.02, 3), idleCores: expect.closeTo(0.05, 2) });
  });

  it('leaves out idle CPU of half a pod, once the load has varied', () => {
    const tier = new Watched({ minReplicas: 40, maxReplicas: 40 });
    let learned;
    for (const rate of [300, 500, 200, 600, 400])
      learned = tier.run(600, rate, (pods) => ({ cpuUsage: 0.02 * rate + 0.5 * pods }));
    expect(learned).toEqual({ serviceDemand: expect.closeTo(0.02, 2), idleCores: expect.closeTo(0.5, 1) });
    expect(learned.serviceDemand).toBeLessThan(0.022);
  });

  it('ignores a spike, and follows a lasting change in either direction', () => {
    const tier = new Watched();
    tier.run(600, 500, () => ({ cpuUsage: 10 }));
    expect(tier.run(75, 500, () => ({ cpuUsage: 13 })).serviceDemand).toBe(0.02);
    expect(tier.run(75, 500, () => ({ cpuUsage: 2 })).serviceDemand).toBe(0.02);
    expect(tier.run(300, 500, () => ({ cpuUsage: 13 })).serviceDemand).toBeCloseTo(0.026, 4);
    expect(tier.run(300, 500, () => ({ cpuUsage: 9 })).serviceDemand).toBeCloseTo(0.018, 4);
  });

  it('takes a collapse for an incident, until it has lasted for incidentHold', () => {
    const tier = new Watched();
    tier.run(600, 500, () => ({ cpuUsage: 10 }));
    expect(tier.run(1800, 500, () => ({ cpuUsage: 5 })).serviceDemand).toBe(0.02);
    expect(tier.run(300, 500, () => ({ cpuUsage: 5 })).serviceDemand).toBeCloseTo(0.01, 4);
  });

  it('is learned even when overload has made every pod unready', () => {
    const tier = Object.assign(new Watched(), { pods: 10, ready: 0 });
    expect(tier.run(45, 500, () => ({ cpuUsage: 10 })).serviceDemand).toBe(0.02);
    expect(tier.pods).toBeGreaterThan(10);
  });

  it('is not taught by near-zero traffic', () => {
    const tier = new Watched({ serviceDemand: '20ms' });
    expect(tier.run(3600, 0.01, (pods) => ({ cpuUsage: 0.05 * pods }))).toBeUndefined();
    tier.run(900, 500, () => ({ cpuUsage: 10 }));
    expect(tier.run(3600, 0.01, (pods) => ({ cpuUsage: 0.01 * pods })).serviceDemand).toBeCloseTo(0.02, 3);
  });

  it('is waited for before a declared one may shrink anything, and so is a CPU query that fails', () => {
    const tier = new Watched({ serviceDemand: '1ms' });
    tier.run(30, 500, () => ({ cpuUsage: 10 }));
    expect(tier.pods).toBe(20);
    tier.run(300, 500, () => ({ cpuUsage: 10 }));
    tier.run(600, 10, () => ({ cpuUsage: 'unknown' }));
    expect([tier.pods, tier.decision.tiers[0].heldBy]).toEqual([15, 'MetricsUnavailable']);
  });
});

describe('the observed response time', () => {
  const timeWith = (pods) => (pods > 10 ? 0.02 / (1 - 10 / pods) : 10);

  it('corrects a model that is too hopeful', () => {
    const tier = new Watched();
    tier.run(1800, 500, (pods) => ({ cpuUsage: 10, responseTime: 1.25 * timeWith(pods) }));
    expect(tier.decision.predictedResponseTime).toBeCloseTo(1.25 * timeWith(tier.pods), 3);
    expect([tier.pods, tier.decision.effectiveness.reason]).toEqual([18, 'ModelTracks']);
  });

  it('stops adding replicas that do not help, says so, and recovers', () => {
    const tier = new Watched();
    tier.run(600, 500, (pods) => ({ cpuUsage: 10, responseTime: timeWith(pods) }));
    const before = tier.pods;
    let most = 0;
    tier.run(1800, 500, (pods) => ((most = Math.max(most, pods)), { cpuUsage: 10, responseTime: 1 + timeWith(pods) }));
    expect([tier.pods, most <= 1.25 * before]).toEqual([before, true]);
    expect(tier.decision.effectiveness).toMatchObject({ status: 'False', reason: 'ReplicasDoNotHelp' });
    tier.run(300, 500, (pods) => ({ cpuUsage: 10, responseTime: timeWith(pods) }));
    expect(tier.decision.effectiveness.status).toBe('True');
  });

  it('steers by the observed percentile', () => {
    const tier = new Watched({}, { responseTime: '200ms', percentile: 95 });
    tier.run(1800, 500, (pods) => ({ cpuUsage: 10, responseTime: 3.6 * timeWith(pods) }));
    expect([3.6 * timeWith(tier.pods) <= 0.2, 3.6 * timeWith(tier.pods - 1) > 0.2]).toEqual([true, true]);
  });

  it('with full CPU, more than doubles a tier whose counter shows only what it finishes', () => {
    const tier = new Watched();
    tier.run(600, 500, (pods) => ({ cpuUsage: 10, responseTime: timeWith(pods) }));
    const before = tier.pods;
    tier.run(15, before / 0.02, (pods) => ({ cpuUsage: pods, responseTime: 5 }));
    expect([tier.pods > 2 * before, tier.decision.effectiveness.reason]).toEqual([true, 'Saturated']);
  });
});
