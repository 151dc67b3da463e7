import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../src/solver/index.js';
import { effort } from '../support/effort.js';
import { attempt, checkGuarantee, costOf, NAMED, timeOf } from './guarantees.js';

const between = (least, most, digits) =>
  fc.integer({ min: least * 10 ** digits, max: most * 10 ** digits }).map((whole) => whole / 10 ** digits);

/** Few distinct values make ties, whole-number loads and idle tiers common. */
const smallTier = fc
  .record({
    arrivalRate: fc.oneof(fc.constantFrom(0, 100, 200, 400), between(0, 300, 2)),
    serviceDemand: fc.oneof(fc.constantFrom(0.005, 0.01), between(0.001, 0.015, 4)),
    cost: fc.oneof(fc.constantFrom(1, 1, 2, 3, 0.0416, 0.01, 100, 10_000), between(0.01, 20, 2)),
    visits: fc.constantFrom(1, 1, 3, 0.4),
    cores: fc.constantFrom(1, 1, 0.6, 4),
    minReplicas: fc.constantFrom(1, 1, 1, 3, 6),
    room: fc.constantFrom(0, 3, 9, 9, 9, 9),
  })
  .map(({ room, ...tier }) => ({ ...tier, maxReplicas: tier.minReplicas + room }));

/** Half of the SLAs are exactly the time of some allocation. */
const smallProblem = fc
  .tuple(
    fc.array(smallTier, { minLength: 1, maxLength: 5 }),
    fc.constantFrom(0, 0.01),
    fc.boolean(),
    between(0.9, 4, 2),
    fc.nat(5),
  )
  .map(([tiers, fixedDelay, onEdge, factor, below]) => {
    const edge = timeOf(
      { tiers, fixedDelay },
      tiers.map((tier) => Math.max(tier.minReplicas, tier.maxReplicas - below)),
    );
    const lowest = timeOf(
      { tiers, fixedDelay },
      tiers.map(() => Infinity),
    );
    return {
      tiers,
      fixedDelay,
      responseTime: onEdge && edge < Infinity ? edge : lowest * (factor === 1 ? 1.001 : factor),
    };
  });

function bruteForce(problem) {
  let best;
  const visit = (replicas) => {
    const tier = problem.tiers[replicas.length];
    if (tier) for (let count = tier.minReplicas; count <= tier.maxReplicas; count++) visit([...replicas, count]);
    else if (timeOf(problem, replicas) <= problem.responseTime * (1 + 1e-12))
      best = Math.min(best ?? Infinity, costOf(problem, replicas));
  };
  visit([]);
  return best;
}

test('every algorithm keeps its guarantee against brute force', () => {
  let [feasible, refused] = [0, 0];
  const property = fc.property(smallProblem, fc.constantFrom(0.5, 0.05, 0.001), (problem, epsilon) => {
    const optimum = bruteForce(problem);
    feasible += Number(optimum !== undefined);
    for (const algorithm of ['Auto', ...NAMED]) {
      const solution = attempt(problem, { algorithm, epsilon });
      if (solution) checkGuarantee(problem, { algorithm, epsilon }, solution, optimum);
      else refused++;
    }
  });
  const numRuns = effort(150, 1500);
  fc.assert(property, { seed: 1, numRuns });
  expect(feasible).toBeGreaterThan(numRuns / 3);
  expect(refused).toBeLessThan(feasible / 20);
});

const heavyProblem = (maxLength, decades) =>
  fc
    .tuple(
      fc.array(fc.tuple(between(0.2, 1, 3), between(0.001, 0.05, 4), between(0.01, 9, 2)), { minLength: 2, maxLength }),
      fc.nat(decades),
      between(1.2, 6, 2),
    )
    .map(([rows, decade, factor]) => {
      const tiers = rows.map(([share, serviceDemand, cost]) => ({
        arrivalRate: (share * 10 ** (decade + 1)) / serviceDemand,
        serviceDemand,
        cost,
      }));
      return {
        tiers,
        responseTime:
          factor *
          timeOf(
            { tiers },
            tiers.map(() => Infinity),
          ),
      };
    });

test.each([
  ['a few tiers at up to 10⁸ replicas', heavyProblem(4, 7), effort(8, 60)],
  ['up to 30 tiers', heavyProblem(30, 2), effort(20, 150)],
])('the algorithms agree with one another on %s', (_, problems, numRuns) => {
  const property = fc.property(problems, (problem) => {
    const optimum = solve(problem, { algorithm: 'Exact' }).cost;
    for (const algorithm of NAMED) {
      const solution = attempt(problem, { algorithm, epsilon: 0.0001 });
      if (solution) checkGuarantee(problem, { algorithm, epsilon: 0.0001 }, solution, optimum);
    }
  });
  fc.assert(property, { seed: 2, numRuns });
});
