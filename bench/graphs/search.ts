/** Looks for cheaper counts than the solver's, with the request simulator as the only judge. */
import type { Seconds } from '../../dist/api/duration.js';
import { RequestLevelApplication } from '../../dist/simulator/requests/application.js';
import { solve, type Problem } from '../../dist/solver/index.js';
import { endToEndTime, isEnough } from '../../dist/solver/model.js';
import { mean, quantile } from '../statistics.js';

/** A run stops after so many requests if its time is then so far above the SLA. */
const CHECKS = [
  { requests: 4000, over: 1.06 },
  { requests: 16_000, over: 1.025 },
  { requests: 40_000, over: 1.01 },
  { requests: 100_000, over: 1 },
];
const WARM_UP: Seconds = 20;
/** Neighbours that the model takes to be this far above the SLA, once its error is allowed for, are not tried. */
const HOPELESS = 1.03;
const FAILURES_IN_A_ROW = 6;

/** Of 100,000 requests, or of fewer if `giveUpAt` is clearly exceeded. */
export function simulatedTime(problem: Problem, replicas: number[], seed: number, giveUpAt = Infinity): Seconds {
  const tiers = problem.tiers.map((tier, index) => ({ ...tier, readyReplicas: replicas[index]! }));
  const rate = tiers[0]!.arrivalRate;
  const application = new RequestLevelApplication(seed, Infinity);
  application.advance(WARM_UP, rate, tiers);
  let [times, time]: [Seconds[], Seconds] = [[], NaN];
  for (const { requests, over } of CHECKS) {
    times = times.concat(application.advance((requests - times.length) / rate, rate, tiers));
    time = problem.percentile === undefined ? mean(times) : quantile(times, problem.percentile / 100);
    if (time > over * giveUpAt) break;
  }
  return time;
}

export function costOf({ tiers }: Problem, replicas: readonly number[]): number {
  return tiers.reduce((sum, tier, index) => sum + (tier.cost ?? 1) * replicas[index]!, 0);
}

/**
 * The least cost that was seen to meet the SLA, from counts that took `time`. The model only suggests candidates: its
 * answers for looser SLAs, and every move of one replica that saves money. Each tier must keep up, within its request.
 */
export function cheapestFound(problem: Problem, replicas: number[], time: Seconds, seed: number): number {
  const sla = problem.responseTime;
  const tried = new Set([replicas.join()]);
  let best = replicas;
  let error = endToEndTime(problem, replicas) / time;
  for (let failures = 0; failures < FAILURES_IN_A_ROW;) {
    const expected = (counts: number[]): Seconds => endToEndTime(problem, counts) / error;
    const looser = [1.02, 1.01, 1, 0.99, 0.98].map(
      (room) => solve({ ...problem, responseTime: sla * error * room }).replicas,
    );
    const candidates = [...looser, ...neighbours(best)].filter(
      (counts) =>
        !tried.has(counts.join()) &&
        costOf(problem, counts) < costOf(problem, best) &&
        isEnough({ ...problem, responseTime: sla * error * HOPELESS }, counts),
    );
    // The cheapest of those that should pass, or else the one that should miss by least.
    const miss = (counts: number[]): Seconds => Math.max(sla, expected(counts));
    const [next] = candidates.sort(
      (one, other) => miss(one) - miss(other) || costOf(problem, one) - costOf(problem, other),
    );
    if (!next) break;
    tried.add(next.join());
    const measured = simulatedTime(problem, next, seed, sla);
    failures = measured <= sla ? 0 : failures + 1;
    if (measured <= sla) [best, error] = [next, endToEndTime(problem, next) / measured];
  }
  return costOf(problem, best);
}

/** One replica less in a tier, alone or with one or two more in another. */
function neighbours(replicas: number[]): number[][] {
  return replicas.flatMap((count, index) => {
    if (count === 1) return [];
    const fewer = replicas.with(index, count - 1);
    return [
      fewer,
      ...fewer.flatMap((other, at) => (at === index ? [] : [1, 2].map((more) => fewer.with(at, other + more)))),
    ];
  });
}
