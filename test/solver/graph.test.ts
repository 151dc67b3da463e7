import { describe, expect, it } from 'vitest';
import { breakdown, criticalPath } from '../../src/solver/breakdown.js';
import { visitsOf } from '../../src/solver/graph/calls.js';
import { solve } from '../../src/solver/index.js';
import { endToEndTime } from '../../src/solver/model.js';
import { ladder } from '../../testbed/graphs.js';

function graph(responseTime, tiers, rate = 400) {
  const visits = visitsOf(tiers);
  const withRate = (tier, index) => ({ serviceDemand: 0.005, arrivalRate: rate * visits[index]!, ...tier });
  return { responseTime, tiers: tiers.map(withRate) };
}

const fanOut = (responseTime, slow = {}) =>
  graph(responseTime, [
    {
      name: 'web',
      calls: [
        { tier: 'quick', parallel: 'page' },
        { tier: 'slow', parallel: 'page' },
      ],
    },
    { name: 'quick' },
    { name: 'slow', waitTime: 0.07, calls: [{ tier: 'db' }], ...slow },
    { name: 'db' },
  ]);

function errorOf(problem, options = {}) {
  try {
    solve(problem, options);
  } catch (error) {
    return error;
  }
}

describe("a problem that is still the paper's", () => {
  const chain = {
    responseTime: 0.15,
    fixedDelay: 0.03,
    tiers: [
      { arrivalRate: 400, serviceDemand: 0.005 },
      { arrivalRate: 1200, serviceDemand: 0.016, visits: 3, cost: 6, cores: 2 },
      { arrivalRate: 400, serviceDemand: 0.008, visits: 0 },
    ],
  };
  const calls = graph(0.15, [
    {
      name: 'web',
      calls: [
        { tier: 'db', times: 3 },
        { tier: 'log', async: true },
      ],
    },
    { name: 'db', serviceDemand: 0.016, waitTime: 0.01, cost: 6, cores: 1.5, burstCores: 2 },
    { name: 'log', serviceDemand: 0.008 },
  ]);

  it.each(['Auto', 'Exact', 'FPTAS', 'Rounding', 'DynamicProgram', 'Lenstra'] as const)(
    'is solved by %s',
    (algorithm) => {
      const floored = { ...chain, tiers: chain.tiers.with(1, { ...chain.tiers[1]!, minReplicas: 13 } as any) };
      const expected = solve(floored, { algorithm });
      expect(solve(calls, { algorithm })).toMatchObject({
        ...expected,
        lowerBound: expect.closeTo(expected.lowerBound, 9),
        responseTime: expect.closeTo(expected.responseTime, 12),
      });
    },
  );

  it('keeps mean CPU use within the request, though bursts would meet the SLA with fewer', () => {
    const tier = { arrivalRate: 100, serviceDemand: 0.003, cores: 0.1, burstCores: 1 };
    expect(solve({ responseTime: 0.01, tiers: [tier] }).replicas).toEqual([3]);
    expect(solve({ responseTime: 0.01, tiers: [{ ...tier, maxReplicas: 2 }] })).toMatchObject({
      reason: 'CapacityLimited',
      neededReplicas: [3],
    });
  });
});

describe('the model', () => {
  it('gives a pool that only computes the time of its CPU, with no queue counted twice', () => {
    for (const concurrency of [1, 4, 2.5, 200]) {
      const tiers = [{ arrivalRate: 400, serviceDemand: 0.02, concurrency }];
      expect(endToEndTime({ tiers }, [10])).toBeCloseTo(0.1, 9);
    }
  });

  it("lets a slow callee fill its caller's pool", () => {
    const problem = fanOut(1, { concurrency: 4 });
    const [quick, slow] = [20, 3].map((db) => breakdown(problem, [9, 9, 12, db])[2]!);
    expect(slow!.load).toBeGreaterThan(1.1 * quick!.load);
    expect(slow!.queueTime).toBeGreaterThan(1.5 * quick!.queueTime);
    expect(slow!.limitedBy).toBe('Slots');
    expect(endToEndTime(problem, [9, 9, 9, 3])).toBe(Infinity);
  });

  it('takes the slowest of parallel calls for more than the largest mean, and less than the sum', () => {
    const problem = fanOut(1, { waitTime: 0, calls: [] });
    const three = { tiers: problem.tiers.slice(0, 3) };
    expect((endToEndTime(three, [1e6, 1e6, 1e6]) - 0.005) / 0.005).toBeCloseTo(1.5, 1);
    expect(criticalPath(three, [9, 3, 9])).toEqual([0, 1]);
  });
});

describe('a graph', () => {
  it.each(['FPTAS', 'Rounding', 'DynamicProgram', 'Lenstra'])('is refused by %s, by name', (algorithm) => {
    expect(errorOf(fanOut(0.2), { algorithm })).toMatchObject({
      kind: 'Refused',
      field: 'algorithm',
      message: expect.stringMatching(`^${algorithm} .* parallel calls`),
    });
  });

  it('whose waits exceed the SLA is told the path', () => {
    expect(solve(fanOut(0.06))).toMatchObject({
      reason: 'SLAUnreachable',
      message: expect.stringContaining('along web → slow → db (slow waits 70ms'),
      replicas: [3, 3, 3, 3],
    });
  });

  it('is told how many replicas a pool lacks', () => {
    const { replicas } = solve(fanOut(0.12, { concurrency: 4 }));
    expect(solve(fanOut(0.12, { concurrency: 4, maxReplicas: 5 }))).toMatchObject({
      reason: 'CapacityLimited',
      neededReplicas: replicas,
      replicas: replicas.with(2, 5),
      responseTime: Infinity,
    });
  });

  it('with 2⁵⁰ paths is solved, at any load that they add up to', () => {
    const rare = solve(graph(1, ladder(50, { times: 0.5, parallel: 'both' }, { concurrency: 64 })));
    expect(rare.feasible).toBe(true);
    expect(rare.cost).toBeLessThan(1.05 * rare.lowerBound);
    expect(solve(graph(5, ladder(50, { parallel: 'both' })))).toMatchObject({ reason: 'CapacityLimited' });
    expect(solve(graph(5, ladder(50)))).toMatchObject({ reason: 'SLAUnreachable' });
  });

  it('is read afresh when its calls were changed in place', () => {
    const problem = fanOut(0.1);
    const before = solve(problem).responseTime;
    problem.tiers[0].calls[1].async = true;
    expect(solve(problem).responseTime).toBeLessThan(before / 2);
  });

  it.each([
    ['tiers[1].calls[0].tier', /cycle: a → b → a/, [{ calls: [{ tier: 'b' }] }, { calls: [{ tier: 'a' }] }]],
    ['tiers[0].calls[0].tier', /no tier has that name/, [{ calls: [{ tier: 'x' }] }, {}]],
    ['tiers[2].name', /nothing calls c/, [{ calls: [{ tier: 'b' }] }, {}, {}]],
    ['tiers[1].visits', /beside calls/, [{ calls: [{ tier: 'b' }] }, { visits: 2 }]],
    ['tiers[1].name', /a name of its own/, [{ calls: [{ tier: 'a' }] }, { name: 'a' }]],
    ['tiers[0].calls', /a list/, [{ calls: 'b' }, {}]],
    ['tiers[0].calls[0]', /an object/, [{ calls: ['b'] }, {}]],
    ['tiers[0].calls[0].times', /above 0/, [{ calls: [{ tier: 'b', times: NaN }] }, {}]],
    ['tiers[0].concurrency', /a number/, [{ concurrency: 0 }]],
    ['tiers[0].waitTime', /a number/, [{ waitTime: '5ms' }]],
    ['tiers[0].burstCores', /at least cores/, [{ cores: 2, burstCores: 1 }]],
  ])('is refused for a bad %s', (field, message, tiers) => {
    const named = tiers.map((tier, index) => ({ name: 'abc'[index], arrivalRate: 1, serviceDemand: 0.01, ...tier }));
    expect(errorOf({ responseTime: 1, tiers: named })).toMatchObject({
      kind: 'InvalidInput',
      field,
      message: expect.stringMatching(message),
    });
  });
});

it('leaves no idle replicas in tiers that cost next to nothing', () => {
  const problem = fanOut(0.12, { concurrency: 4, cost: 1e6 });
  const { replicas } = solve(problem);
  const halved = replicas.map((count, index) => (index === 2 ? count : Math.floor(count / 2)));
  expect(endToEndTime(problem, halved)).toBeGreaterThan(0.12);
});
