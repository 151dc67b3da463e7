/** Seeded random applications with calls, waits, pools and burstable CPU. */
import { visitsOf } from '../../dist/solver/graph/calls.js';
import { lowestTime } from '../../dist/solver/model.js';
import type { Call, Problem, Tier } from '../../dist/solver/types.js';
import { type Random, seeded } from '../../testbed/random.js';

export interface Draw {
  readonly tiers: number;
  /** User requests a second. */
  readonly rate: number;
  readonly percentile?: number;
}

const between = (random: Random, low: number, high: number): number => low * (high / low) ** random();

function oneOf<Item>(random: Random, items: Item[]): Item {
  return items[Math.floor(random() * items.length)]!;
}

/** Each tier has a caller among those before it, and one in five has a second. */
function drawCalls(random: Random, count: number): Call[][] {
  const calls = Array.from({ length: count }, (): Call[] => []);
  const fansOut = calls.map(() => random() < 0.55);
  for (let callee = 1; callee < count; callee++) {
    const draws = random() < 0.2 ? [random(), random()] : [random()];
    for (const caller of new Set(draws.map((draw) => Math.floor(callee * draw ** 1.5)))) {
      const kind = random();
      calls[caller]!.push({
        tier: `t${callee}`,
        times: oneOf(random, [1, 1, 1, 1, 1, 1, 0.2, 0.5, 1.5, 2]),
        ...(kind < 0.1 ? { async: true } : fansOut[caller] && kind < 0.9 ? { parallel: 'all' } : {}),
      });
    }
  }
  return calls;
}

/** The SLA is 1.15 to 2.5 times the time with no queueing. */
export function randomGraph(seed: number, { tiers: count, rate, percentile }: Draw): Problem {
  const random = seeded(seed);
  const callers = drawCalls(random, count).map((calls, index) => ({ name: `t${index}`, calls }));
  const visits = visitsOf(callers);
  const tiers = callers.map((caller, index): Tier => ({
    ...caller,
    arrivalRate: rate * visits[index]!,
    serviceDemand: between(random, 0.002, 0.04),
    cost: oneOf(random, [1, 1, 2, 3, 4, 6]),
    ...(random() < 0.6 && { waitTime: between(random, 0.004, 0.1) }),
    ...(random() < 0.4 && { concurrency: oneOf(random, [1, 2, 4, 4, 8, 8, 16, 64]) }),
    ...oneOf(random, [
      {},
      {},
      {},
      {},
      {},
      { cores: 2 },
      { cores: 4 },
      { cores: 0.5 },
      { cores: 0.5, burstCores: 1 },
      { cores: 0.25, burstCores: 2 },
    ]),
  }));
  return { responseTime: lowestTime({ tiers, percentile }) * between(random, 1.15, 2.5), percentile, tiers };
}

/** From 3 to 10 tiers, at 50 to 800 requests a second. */
export function everydayGraph(seed: number, percentile?: number): Problem {
  const random = seeded(-seed);
  return randomGraph(seed, { tiers: 3 + Math.floor(8 * random()), rate: between(random, 50, 800), percentile });
}
