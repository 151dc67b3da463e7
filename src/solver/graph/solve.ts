// Solves the problems that the paper's model does not describe.
import { SolverError } from '../error.js';
import { FEW_TIERS } from '../exact.js';
import { beyondThePaper, networkFor } from '../form.js';
import { FALLBACK_UTILISATION, MOST_COUNTABLE, replicasFor } from '../infeasible.js';
import { tierLoad } from '../chain.js';
import type { Outcome } from '../outcome.js';
import { longestTime, meetsSla } from '../sla.js';
import type { Algorithm, Problem } from '../types.js';
import { MAX_REPLICAS } from '../validate.js';
import { UNLIMITED } from './network.js';
import { optimiseGraph } from './optimise.js';
import { costOf, type GraphInstance } from './relaxation.js';
import type { Answer } from '../instance.js';

/** In tiers evaluated, each of which takes some 0.3 µs. */
const EXACT_WORK = 2_000_000;

/** `Auto`'s work limit, which a smaller epsilon than the default raises. */
function workFor(tiers: number, epsilon: number): number {
  return Math.min(EXACT_WORK, Math.max(1800, Math.min(4 * tiers, 400) * tiers) * Math.max(1, 0.01 / epsilon) ** 2);
}

/** A tier's lowest count is for callees that never queue, and may be above its highest. */
export function toGraphInstance(problem: Problem): GraphInstance {
  const { tiers } = problem;
  const network = networkFor(problem).describe(problem);
  network.time(UNLIMITED);
  return {
    network,
    limit: longestTime(problem.responseTime),
    costs: tiers.map((tier) => tier.cost ?? 1),
    lowest: network.nodes.map(({ fewestForCpu, load }, index) =>
      Math.max(tiers[index]!.minReplicas ?? 1, fewestForCpu, Math.floor(load) + 1),
    ),
    highest: tiers.map((tier) => tier.maxReplicas ?? MAX_REPLICAS),
  };
}

export function solveGraph(problem: Problem, algorithm: Algorithm, epsilon: number): Outcome {
  if (algorithm !== 'Auto' && algorithm !== 'Exact') {
    const message = `${algorithm} solves only the paper's problem, and this one has ${beyondThePaper(problem)}. Use Auto or Exact`;
    throw new SolverError('Refused', 'algorithm', message);
  }
  const instance = toGraphInstance(problem);
  const { network, lowest, highest, limit } = instance;
  const isExact = algorithm === 'Exact' || lowest.length <= FEW_TIERS;
  const settled = (replicas: readonly number[]): Answer => ({
    replicas: replicas.slice(),
    lowerBound: Infinity,
    algorithm: isExact ? 'Exact' : 'BranchAndBound',
  });

  const keepsUp = lowest.every((count, index) => count <= highest[index]!);
  if (keepsUp && network.time(lowest) <= limit) return { answer: settled(lowest) };

  const lowestResponseTime = network.time(UNLIMITED);
  const neverQueues = (): boolean => network.time(lowest) <= limit;
  if (meetsSla(problem.responseTime, lowestResponseTime) && !neverQueues()) {
    return { answer: settled(comfortableCounts(problem, instance)), lowestResponseTime };
  }
  if (keepsUp && network.time(highest) <= limit) return { answer: search(instance, algorithm, epsilon) };

  const unlimited = { ...instance, highest: highest.map(() => 2 * MOST_COUNTABLE) };
  const isCountable = lowest.every((count) => count <= MOST_COUNTABLE) && network.time(unlimited.highest) <= limit;
  const needed = isCountable ? search(unlimited, algorithm, epsilon) : settled(ampleCounts(instance));
  const replicas = needed.replicas.map((count, index) => Math.min(count, highest[index]!));
  return { answer: { ...settled(replicas), algorithm: needed.algorithm }, neededReplicas: needed.replicas };
}

function search(instance: GraphInstance, algorithm: 'Auto' | 'Exact', epsilon: number): Answer {
  const tiers = instance.costs.length;
  const isExact = algorithm === 'Exact' || tiers <= FEW_TIERS;
  const work = algorithm === 'Exact' ? EXACT_WORK : workFor(tiers, epsilon) * (isExact ? 10 : 1);
  const { replicas, lowerBound } = optimiseGraph(instance, isExact ? 0 : epsilon, work);
  if (isExact && lowerBound === Infinity) return { replicas, lowerBound, algorithm: 'Exact' };

  let note: string | undefined;
  if (algorithm === 'Exact') note = 'Exact reached its work limit, so this is the best answer that its search found';
  else if (costOf(instance.costs, replicas) > lowerBound * (1 + epsilon)) {
    note = `the search reached its work limit before it could prove epsilon ${epsilon}. Exact searches for longer`;
  }
  return { replicas, lowerBound, algorithm: 'BranchAndBound', note };
}

/** For an SLA that no count can meet. */
function comfortableCounts({ tiers }: Problem, { network, lowest, highest }: GraphInstance): number[] {
  network.time(({ load }, index) => {
    const count = replicasFor(Math.max(load, tierLoad(tiers[index]!)), FALLBACK_UTILISATION);
    return Math.min(highest[index]!, Math.max(lowest[index]!, count));
  });
  return network.nodes.map((node) => node.count);
}

/** For counts too large to search: one utilisation for all tiers, halved until the SLA is met. */
function ampleCounts({ network, lowest, limit }: GraphInstance): number[] {
  let utilisation = 1;
  const choose = ({ load }: { load: number }, index: number): number =>
    Math.min(1e100, Math.max(lowest[index]!, replicasFor(load, utilisation)));
  do utilisation /= 2;
  while (!(network.time(choose) <= limit) && utilisation > 1e-15);
  return network.nodes.map((node) => node.count);
}
