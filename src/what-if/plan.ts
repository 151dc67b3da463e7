/** The allocation for one rate, in the shape that `plan -o json` prints. */
import type { Seconds } from '../api/duration.js';
import { problemAt } from '../simulator/problem.js';
import { breakdown, criticalPath, type TierBreakdown } from '../solver/breakdown.js';
import { solve } from '../solver/index.js';
import { isEnough, tierLoad } from '../solver/model.js';
import type { KnownSpec } from './application.js';

/** Far beyond any real traffic, and small enough for the model's arithmetic. */
const HIGHEST_RATE = 1e18;

export interface TierPlan extends Omit<TierBreakdown, 'load' | 'part'> {
  name: string;
  replicas: number;
  maxReplicas: number;
  /** What the tier would need if it had no maxReplicas. Only if the plan is `CapacityLimited`. */
  neededReplicas?: number;
  arrivalRate: number;
  /** Of what limits the tier: its requested cores, or its slots. */
  utilization: number;
  /** Of its requested cores, as an HPA would see it. */
  cpuUtilization: number;
  /** This tier's part of the response time, over all of a user request's visits. */
  time: Seconds;
  cost: number;
}

export interface Plan {
  feasible: boolean;
  reason?: 'CapacityLimited' | 'SLAUnreachable';
  message?: string;
  rate: number;
  sla: Seconds;
  /** What `sla` and `responseTime` are: `mean`, or a percentile such as `p95`. */
  statistic: string;
  responseTime: Seconds;
  cost: number;
  lowerBound: number;
  /** Proven: the cost is at most this fraction above the optimum. */
  gap: number;
  algorithm: string;
  note?: string;
  /** The tiers that a request waits for, if each set of parallel calls waits for its longest. */
  criticalPath: string[];
  tiers: TierPlan[];
}

export function planFor(spec: KnownSpec, rate: number): Plan {
  const problem = problemAt(spec, rate);
  const solution = solve(problem, spec.solver);
  const { feasible, cost, lowerBound, responseTime, algorithm, note } = solution;
  const needed = 'neededReplicas' in solution ? solution.neededReplicas : undefined;
  const times = breakdown(problem, solution.replicas);
  const tiers = spec.tiers.map((tier, index): TierPlan => {
    const { load, part, ...call } = times[index]!;
    const workload = problem.tiers[index]!;
    const replicas = solution.replicas[index]!;
    return {
      name: tier.name,
      replicas,
      maxReplicas: tier.maxReplicas,
      neededReplicas: needed?.[index],
      arrivalRate: workload.arrivalRate,
      utilization: load / replicas,
      cpuUtilization: tierLoad(workload) / replicas,
      time: part,
      cost: tier.cost * replicas,
      ...call,
    };
  });
  return {
    feasible,
    ...(!solution.feasible && { reason: solution.reason, message: solution.message }),
    rate,
    sla: spec.sla.responseTime,
    statistic: spec.sla.percentile === undefined ? 'mean' : `p${spec.sla.percentile}`,
    responseTime,
    cost,
    lowerBound,
    gap: cost / lowerBound - 1,
    algorithm,
    note,
    criticalPath: criticalPath(problem, solution.replicas).map((index) => spec.tiers[index]!.name),
    tiers,
  };
}

/** The highest rate at which the SLA holds with every tier at maxReplicas; undefined if it holds at none. */
export function highestRate(spec: KnownSpec): number | undefined {
  const replicas = spec.tiers.map((tier) => tier.maxReplicas);
  const holdsAt = (rate: number): boolean => isEnough(problemAt(spec, rate), replicas);
  if (!holdsAt(0)) return undefined;
  let [low, high] = [0, HIGHEST_RATE];
  for (let halving = 0; halving < 100; halving++) {
    const middle = (low + high) / 2;
    if (holdsAt(middle)) low = middle;
    else high = middle;
  }
  return low;
}
