import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fractionalCost } from '../../src/solver/bound.js';
import { breakdown } from '../../src/solver/breakdown.js';
import { visitsOf } from '../../src/solver/graph/calls.js';
import { solve } from '../../src/solver/index.js';
import { endToEndTime, isEnough, lowestTime } from '../../src/solver/model.js';
import { effort } from '../support/effort.js';

const RUNS = { seed: 12, numRuns: effort(80, 200) };
const sometimes = (...values) => fc.constantFrom(undefined, ...values);
const milliseconds = (min, max) => fc.integer({ min, max }).map((time) => time / 1000);

const link = fc.record({
  from: fc.nat(11),
  times: sometimes(1, 0.1, 0.6, 1.5, 2),
  parallel: sometimes('a', 'a', 'b'),
  async: sometimes(false, false, false, true),
});

const tier = fc.record({
  serviceDemand: milliseconds(0, 40),
  waitTime: fc.option(milliseconds(0, 80), { nil: undefined, freq: 2 }),
  concurrency: sometimes(undefined, 1, 2, 2.5, 4, 16, 500),
  size: fc.constantFrom({}, { cores: 2 }, { cores: 0.5 }, { cores: 0.3, burstCores: 1 }, { cores: 1, burstCores: 4 }),
  cost: fc.constantFrom(1, 2, 5, 0.37, Math.PI),
  minReplicas: fc.constantFrom(1, 1, 1, 3),
  maxReplicas: fc.integer({ min: 4, max: 9 }),
  links: fc.array(link, { minLength: 1, maxLength: 2 }),
});

const problems = (maxLength) =>
  fc
    .record({
      tiers: fc.array(tier, { minLength: 1, maxLength, size: 'max' }),
      isGraph: fc.constantFrom(true, true, true, false),
      rate: fc.integer({ min: 0, max: 90 }),
      room: fc.constantFrom(1.02, 1.1, 1.2, 1.4, 1.7, 2.5, 6),
      percentile: sometimes(undefined, 50, 95, 99.9),
      fixedDelay: sometimes(0.01),
    })
    .map(({ tiers: drawn, isGraph, rate, room, percentile, fixedDelay }) => {
      const callers = drawn.map((_, index) => ({ name: `t${index}`, calls: [] as any[] }));
      for (let callee = 1; isGraph && callee < drawn.length; callee++) {
        for (const { from, ...call } of drawn[callee]!.links)
          callers[from % callee]!.calls.push({ ...call, tier: `t${callee}` });
      }
      const visits = isGraph ? visitsOf(callers) : drawn.map(({ links }) => links[0]!.times ?? 1);
      const tiers = drawn.map(({ size, links: _links, ...figures }, index) => ({
        ...figures,
        ...size,
        ...(isGraph ? callers[index] : { visits: visits[index] }),
        arrivalRate: rate * visits[index]!,
      }));
      return {
        responseTime: room * lowestTime({ tiers, percentile, fixedDelay }) + 1e-4,
        percentile,
        fixedDelay,
        tiers,
      };
    });

/** The least cost of all the counts that are enough; Infinity if none is. */
function bruteForce(problem, counts: number[] = []) {
  const next = problem.tiers[counts.length];
  if (!next) {
    return isEnough(problem, counts)
      ? counts.reduce((sum, n, index) => sum + n * problem.tiers[index].cost, 0)
      : Infinity;
  }
  let best = Infinity;
  for (let count = next.minReplicas; count <= next.maxReplicas; count++) {
    best = Math.min(best, bruteForce(problem, [...counts, count]));
  }
  return best;
}

it('the answer is feasible, the bound is at most the optimum, and the gap is epsilon or is reported', () => {
  let searched = 0;
  fc.assert(
    fc.property(problems(5), fc.constantFrom(0.001, 0.01, 0.2), (problem, epsilon) => {
      const optimum = bruteForce(problem);
      const answer = solve(problem, { epsilon });
      expect(answer.feasible).toBe(optimum < Infinity);
      if (!answer.feasible) return;
      if (answer.algorithm === 'BranchAndBound') searched++;
      expect(isEnough(problem, answer.replicas)).toBe(true);
      expect(answer.lowerBound).toBeLessThanOrEqual(optimum * (1 + 1e-12));
      expect(fractionalCost(problem)).toBeLessThanOrEqual(optimum * (1 + 1e-12));
      if (!answer.note) expect(answer.cost).toBeLessThanOrEqual(answer.lowerBound * (1 + epsilon + 1e-12));

      const exact = solve(problem, { algorithm: 'Exact' });
      expect(exact.cost).toBeCloseTo(optimum, 9);
      expect(exact).toMatchObject({ lowerBound: exact.cost, algorithm: 'Exact' });
    }),
    RUNS,
  );
  expect(searched).toBeGreaterThan(RUNS.numRuns / 20);
});

const counts = fc.array(fc.integer({ min: 1, max: 25 }), { minLength: 9, maxLength: 9 });

it('adding a replica never raises the time', () => {
  fc.assert(
    fc.property(problems(9), counts, (problem, replicas) => {
      const time = endToEndTime(problem, replicas);
      expect(time).toBeGreaterThanOrEqual(lowestTime(problem));
      for (const index of problem.tiers.keys()) {
        expect(endToEndTime(problem, replicas.with(index, replicas[index]! + 1))).toBeLessThanOrEqual(
          time * (1 + 1e-14),
        );
      }
    }),
    RUNS,
  );
});

it('the time is convex in the counts, which the lower bound rests on', () => {
  fc.assert(
    fc.property(problems(9), counts, counts, fc.constantFrom(1, 0.1), (problem, one, far, reach) => {
      const along = (share) =>
        endToEndTime(
          problem,
          one.map((count, index) => count + share * reach * (far[index]! - count)),
        );
      expect(along(0.5)).toBeLessThanOrEqual(((along(0) + along(1)) / 2) * (1 + 1e-12));
    }),
    RUNS,
  );
});

it("the tiers' parts add up to the time", () => {
  fc.assert(
    fc.property(problems(9), counts, (problem, replicas) => {
      const whole = breakdown(problem, replicas).reduce((sum, { part }) => sum + part, problem.fixedDelay ?? 0);
      expect(whole).toBeCloseTo(endToEndTime(problem, replicas), 6);
    }),
    RUNS,
  );
});
