import { describe, expect, it } from 'vitest';
import { solve } from '../../src/solver/index.js';
import { effort } from '../support/effort.js';
import { timeOf } from './guarantees.js';

const web = { name: 'web', arrivalRate: 400, serviceDemand: 0.005 };
const app = { name: 'app', arrivalRate: 400, serviceDemand: 0.025, cost: 2 };
const problem = { responseTime: 0.1, tiers: [web, app] };

describe('when nothing meets the SLA', () => {
  it('clamps the optimum to a maxReplicas that is too low, and says what is needed', () => {
    const needed = solve(problem).replicas;
    expect(solve({ ...problem, tiers: [web, { ...app, maxReplicas: 11 }] })).toMatchObject({
      feasible: false,
      reason: 'CapacityLimited',
      replicas: [needed[0], 11],
      message: expect.stringContaining(`app needs ${needed[1]} (limit 11)`),
    });
  });

  it.each([0.03, 0.02])(
    'keeps each tier at 70 percent for an SLA of %d s, which is not above the time with no queueing',
    (responseTime) => {
      expect(solve({ ...problem, responseTime })).toMatchObject({
        reason: 'SLAUnreachable',
        replicas: [3, 15],
        message: expect.stringContaining('30ms'),
      });
    },
  );
});

describe('bad input', () => {
  it.each([
    ['responseTime', { ...problem, responseTime: NaN }],
    ['fixedDelay', { ...problem, fixedDelay: -1 }],
    ['tiers', { ...problem, tiers: [] }],
    ['tiers[1].arrivalRate', { ...problem, tiers: [web, { ...app, arrivalRate: Infinity }] }],
    ['tiers[0].serviceDemand', { ...problem, tiers: [{ ...web, serviceDemand: '5ms' }] }],
    ['tiers[0].cost', { ...problem, tiers: [{ ...web, cost: 0 }] }],
    ['tiers[0].minReplicas', { ...problem, tiers: [{ ...web, minReplicas: 5, maxReplicas: 4 }] }],
    ['epsilon', problem, { epsilon: 0 }],
    ['algorithm', problem, { algorithm: 'Guess' }],
  ])('gets an error that names %s', (field, input, options) => {
    expect(() => solve(input, options)).toThrow(
      expect.objectContaining({ name: 'SolverError', field, message: expect.stringContaining(field) }),
    );
  });
});

describe('hard problems', () => {
  /** Each tier's second replica saves time in exact proportion to its cost, and the costs have no common divisor. */
  function subsetSum(length) {
    const tiers = Array.from({ length }, (_, index) => {
      const size = 2 + Math.sin(index * index);
      return { arrivalRate: 50, serviceDemand: 0.01, visits: size, cost: size, maxReplicas: 2 };
    });
    return { responseTime: length / 30, tiers };
  }

  /** By meeting in the middle. */
  function optimumOf({ responseTime, tiers }) {
    const sums = (some) =>
      Float64Array.from(some.reduce((all, { cost }) => all.concat(all.map((sum) => sum + cost)), [0])).sort();
    const [left, right] = [sums(tiers.slice(0, tiers.length / 2)), sums(tiers.slice(tiers.length / 2))];
    const total = left.at(-1) + right.at(-1);
    const needed = (0.02 * total - responseTime * (1 + 1e-12)) / (0.02 - 0.01 / 0.75);
    let [best, at] = [Infinity, right.length - 1];
    for (const sum of left) {
      while (at > 0 && sum + right[at - 1] >= needed) at--;
      if (sum + right[at] >= needed) best = Math.min(best, sum + right[at]);
    }
    return total + best;
  }

  const hard = subsetSum(36);

  it.each(effort([16, 22], [16, 22, 28, 36]))('never get a bound above the optimum, at %i tiers', (length) => {
    const optimum = optimumOf(subsetSum(length));
    for (const algorithm of ['Exact', 'FPTAS']) {
      const { cost, lowerBound } = solve(subsetSum(length), { algorithm, epsilon: 1e-9 });
      expect([lowerBound <= optimum * (1 + 1e-13), cost >= optimum * (1 - 1e-13)]).toEqual([true, true]);
    }
  });

  it("end, for Exact, with the FPTAS's answer and a note, the same each time", () => {
    const solution = solve(hard, { algorithm: 'Exact' });
    expect(solution).toMatchObject({ feasible: true, algorithm: 'FPTAS', note: expect.stringContaining('work limit') });
    expect(solution.cost / solution.lowerBound).toBeLessThan(1.01);
    expect(timeOf(hard, solution.replicas)).toBeLessThan(1.2 * (1 + 2e-12));
    expect(solve(hard, { algorithm: 'Exact' })).toEqual(solution);
  });

  it('are refused, with the cure, by the algorithms that cannot take them', () => {
    expect(() => solve(hard, { algorithm: 'DynamicProgram' })).toThrow(/Round.*or use Exact or FPTAS/);
    expect(() => solve(hard, { algorithm: 'Lenstra' })).toThrow(/at most 6 tiers/);
  });
});
