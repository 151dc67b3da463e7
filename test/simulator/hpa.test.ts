import { describe, expect, it } from 'vitest';
import { Application } from '../../src/simulator/application.js';
import { run } from '../../src/simulator/compare.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import { keda } from '../../src/simulator/policies/keda.js';
import { shopSpec } from '../support/builders.js';

/** The counts after each sync, where a load of 100 keeps one pod busy. The calls are too many to add noise. */
function counts(target, replicas, rates, podStartupTime = '0s', autoscaler = hpa) {
  const spec = shopSpec({ tiers: [{ name: 'web', serviceDemand: '1us' }], scaling: { podStartupTime } });
  const application = new Application(spec, [replicas]);
  const policy = autoscaler(spec, target);
  return rates.map((rate) => {
    application.advance(policy.interval, rate * 1e4);
    policy.act(application, NaN);
    return application.tiers[0].replicas;
  });
}

const times = (count, value) => Array.from({ length: count }, () => value);

describe('the simulated HPA', () => {
  it('ignores usage within 10% of the target', () => {
    expect(counts(0.5, 20, times(30, 1090)).at(-1)).toBe(20);
    expect(counts(0.5, 20, times(30, 910)).at(-1)).toBe(20);
    expect(counts(0.5, 20, [1125])).toEqual([23]);
  });

  it('shrinks only after five minutes', () => {
    expect(counts(0.5, 20, times(20, 190))).toEqual([...times(19, 20), 4]);
  });

  it('at most doubles, or reaches four pods, in one sync, and goes on to its highest recommendation', () => {
    expect(counts(0.05, 1, [1000, 0, 0, 0, 0])).toEqual([4, 8, 16, 20, 20]);
  });

  it('sees a rise in full after two syncs', () => {
    expect(counts(0.5, 20, [1005, 1605, 1605], '45s')).toEqual([20, 26, 32]);
  });

  it('keeps more pods when few calls make the CPU noisy, since it follows the highest reading', () => {
    const meanPods = (serviceDemand, rate) => {
      const spec = shopSpec({ tiers: [{ name: 'web', serviceDemand }] });
      return run(spec, { times: [0, 7200], rates: [rate, rate] }, hpa(spec, 0.5)).score.cost;
    };
    expect(meanPods('250us', 19_600)).toBe(10);
    expect(meanPods('250ms', 19.6)).toBeGreaterThan(10.5);
  });

  it('cannot see beyond saturated CPUs, and counts starting pods as idle', () => {
    expect(counts(0.8, 8, times(3, 5000), '45s')).toEqual([10, 10, 10]);
  });
});

describe('the simulated KEDA', () => {
  const kedaCounts = (replicas, rates) => counts([50e4], replicas, rates, '45s', keda);

  it('ignores a rate within 10% of the threshold, and shrinks after five minutes', () => {
    expect(kedaCounts(20, times(30, 1090)).at(-1)).toBe(20);
    expect(kedaCounts(20, times(20, 190))).toEqual([...times(19, 20), 4]);
  });

  it('sees beyond saturated CPUs', () => {
    expect(kedaCounts(8, times(4, 2500))).toEqual([16, 32, 50, 50]);
  });
});
