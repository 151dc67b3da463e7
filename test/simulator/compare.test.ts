import { describe, expect, it } from 'vitest';
import { compare, run } from '../../src/simulator/compare.js';
import { SimulationError } from '../../src/simulator/error.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import { keda } from '../../src/simulator/policies/keda.js';
import { rateReader } from '../../src/simulator/trace.js';
import { shopSpec } from '../support/builders.js';

function traceOf(minutes, rateAt, step = 60, origin = 0) {
  const offsets = Array.from({ length: (minutes * 60) / step }, (_, row) => row * step);
  return { times: offsets.map((time) => origin + time), rates: offsets.map((time) => rateAt(Math.floor(time / 60))) };
}

const wave = (minute) => 500 + 300 * Math.sin(minute / 40) + 40 * Math.sin(minute * minute);
const byName = ({ policies }) => Object.fromEntries(policies.map((policy) => [policy.name, policy]));

describe('compare', () => {
  const spec = shopSpec();
  const trace = traceOf(360, wave);
  const progress = [];
  const comparison = compare(spec, trace, (share) => progress.push(share));
  const results = byName(comparison);

  it('scores seven policies, with a value for every minute, and leaves out the first hour', () => {
    expect(Object.keys(results)).toEqual([
      'tierscale',
      'paper',
      'hpa-50',
      'hpa-70',
      'hpa-tuned',
      'clairvoyant',
      'keda-tuned',
    ]);
    expect(comparison).toMatchObject({ minutes: 360, warmUpMinutes: 60 });
    const { series, attainment } = results.paper;
    expect(series.replicas.map((counts) => counts.length)).toEqual([360, 360, 360]);
    expect(series.responseTime.slice(60).filter((time) => time <= 0.15).length / 300).toBe(attainment);
  });

  it('finds that the bare optimum holds the SLA only with knowledge of the future', () => {
    expect(results.clairvoyant.attainment).toBe(1);
    expect(results.paper.attainment).toBeLessThan(0.9);
    expect(results.tierscale.attainment).toBeGreaterThanOrEqual(0.99);
  });

  it('tunes the HPA to the cheapest whole percentage that reaches the attainment', () => {
    const costs = Array.from({ length: 100 }, (_, index) => run(spec, trace, hpa(spec, (index + 1) / 100)).score)
      .filter((score) => score.attainment >= 0.99)
      .map((score) => score.cost);
    expect(results['hpa-tuned']).toMatchObject({ cost: Math.min(...costs), reachedAttainment: true });
  });

  it('tunes KEDA to within 2% of the cheapest thresholds on a grid', () => {
    const shares = [0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7];
    const grid = shares.flatMap((web) => shares.flatMap((app) => shares.map((db) => [web, app, db])));
    const costs = grid
      .map((busy) => busy.map((share, index) => share / spec.tiers[index].serviceDemand))
      .map((thresholds) => run(spec, trace, keda(spec, thresholds)).score)
      .filter((score) => score.attainment >= 0.99)
      .map((score) => score.cost);
    const { cost, reachedAttainment, thresholds } = results['keda-tuned'];
    expect([reachedAttainment, costs.length > 0]).toEqual([true, true]);
    expect(cost).toBeLessThan(1.02 * Math.min(...costs));
    expect(run(spec, trace, keda(spec, thresholds)).score.cost).toBe(cost);
  });

  it('reports progress that rises to 1', () => {
    expect(progress).toEqual(progress.toSorted((one, other) => one - other));
    expect(progress.at(-1)).toBeCloseTo(1);
  });

  it('gives the same scores whatever the step and origin of the trace', () => {
    const finer = byName(compare(spec, traceOf(360, wave, 5, 1_700_000_007)));
    for (const [name, { cost, attainment }] of Object.entries(results)) {
      expect(finer[name].cost).toBeCloseTo(cost, 6);
      expect(finer[name].attainment).toBe(attainment);
    }
  });

  it('says so when no HPA target reaches the attainment', () => {
    const unreachable = shopSpec({ sla: { responseTime: '40ms' } });
    const rivals = byName(compare(unreachable, traceOf(20, wave)));
    expect([rivals['hpa-tuned'].reachedAttainment, rivals['keda-tuned'].reachedAttainment]).toEqual([false, false]);
  });

  it('leaves out a quarter of a short trace, and copes with no traffic and an odd interval', () => {
    const idle = compare(
      shopSpec({ scaling: { interval: '7.3s' } }),
      traceOf(20, () => 0),
    );
    expect(idle.warmUpMinutes).toBe(5);
    for (const policy of idle.policies) expect(policy).toMatchObject({ cost: 9, attainment: 1, requestShare: 1 });
  });

  it.each([
    ['at least two rows', { times: [0], rates: [1] }],
    ['covers 2m, and a replay needs 5m', traceOf(2, wave)],
    ['row 3 has 60', { times: [0, 600, 60], rates: [1, 1, 1] }],
    ['row 2 has NaN', { times: [0, 600], rates: [1, NaN] }],
    ['are its times in seconds', { times: [0, 1e9], rates: [1, 1] }],
  ])('refuses a trace with "%s"', (message, bad) => {
    expect(() => compare(spec, bad)).toThrow(SimulationError);
    expect(() => compare(spec, bad)).toThrow(message);
  });

  it('names a tier that has no demand to simulate', () => {
    const learning = shopSpec({ tiers: [{ name: 'web', cpuUsage: { query: 'cpu' } }] });
    expect(() => compare(learning, trace)).toThrow('tier web needs a serviceDemand');
  });
});

it('reads the mean rate across uneven rows', () => {
  const meanRate = rateReader({ times: [100, 105, 130], rates: [10, 40, 70] });
  expect([meanRate(0, 15), meanRate(15, 30), meanRate(30, 45)]).toEqual([30, 40, 70]);
});
