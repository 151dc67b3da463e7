import { chainTime, lowestChainTime } from './chain.js';
import { SolverError } from './error.js';
import { FEW_TIERS } from './exact.js';
import { forgetShape, paperForm } from './form.js';
import { solveGraph } from './graph/solve.js';
import { comfortableCounts, limitedMessage, unreachableMessage, withoutLimits } from './infeasible.js';
import { type Answer, clamp, delayAt, leastDelay, toInstance } from './instance.js';
import { LENSTRA_MOST_TIERS } from './lenstra/lenstra.js';
import { endToEndTime } from './model.js';
import { optimise } from './optimise.js';
import type { Outcome } from './outcome.js';
import { meetsSla } from './sla.js';
import type { Algorithm, ChainAlgorithm, FeasibleSolution, Problem, Solution, SolveOptions } from './types.js';
import { validate } from './validate.js';

const DEFAULT_EPSILON = 0.01;

/** The cheapest replica counts that meet the SLA. Throws only SolverError. The same input gives the same output. */
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  validate(problem, options);
  const algorithm = options.algorithm ?? 'Auto';
  const epsilon = options.epsilon ?? DEFAULT_EPSILON;
  forgetShape();
  const chain = paperForm(problem);
  const { answer, lowestResponseTime, neededReplicas } = chain
    ? solveChain(chain, choose(algorithm, chain.tiers.length), epsilon)
    : solveGraph(problem, algorithm, epsilon);

  const solution = describe(
    problem,
    answer,
    chain ? chainTime(chain, answer.replicas) : endToEndTime(problem, answer.replicas),
  );
  if (lowestResponseTime !== undefined) {
    const message = unreachableMessage(problem, lowestResponseTime);
    return { ...solution, feasible: false, reason: 'SLAUnreachable', message, lowestResponseTime };
  }
  if (neededReplicas === undefined) return solution;
  const message = limitedMessage(problem, neededReplicas, answer.replicas);
  return { ...solution, feasible: false, reason: 'CapacityLimited', message, neededReplicas };
}

function solveChain(chain: Problem, algorithm: ChainAlgorithm, epsilon: number): Outcome {
  const instance = toInstance(chain);
  const { queues } = instance;

  let keepsUp = true;
  let mostDelay = 0;
  for (const queue of queues) {
    keepsUp &&= queue.lowest <= queue.highest;
    mostDelay += delayAt(queue, queue.lowest);
  }
  if (keepsUp && mostDelay <= instance.slack) {
    return { answer: { replicas: queues.map((queue) => queue.lowest), lowerBound: Infinity, algorithm } };
  }

  const lowestResponseTime = lowestChainTime(chain);
  const isReachable =
    !meetsSla(chain.responseTime, lowestResponseTime) ||
    (instance.slack >= 0 && queues.every((queue) => queue.congestion === 0));
  if (!isReachable) {
    const replicas = comfortableCounts(chain, instance);
    return { answer: { replicas, lowerBound: Infinity, algorithm }, lowestResponseTime };
  }
  if (keepsUp && leastDelay(queues) <= instance.slack) return { answer: optimise(instance, algorithm, epsilon) };

  const needed = withoutLimits(instance, algorithm, epsilon);
  const replicas = queues.map((queue, index) => clamp(queue, needed.replicas[index]!));
  return { answer: { ...needed, replicas, lowerBound: Infinity }, neededReplicas: needed.replicas };
}

function choose(algorithm: Algorithm, tiers: number): ChainAlgorithm {
  if (algorithm === 'Lenstra' && tiers > LENSTRA_MOST_TIERS) {
    const message = `Lenstra takes at most ${LENSTRA_MOST_TIERS} tiers, but there are ${tiers}. Use Exact or FPTAS`;
    throw new SolverError('Refused', 'algorithm', message);
  }
  if (algorithm !== 'Auto') return algorithm;
  return tiers <= FEW_TIERS ? 'Exact' : 'FPTAS';
}

function describe(problem: Problem, answer: Answer, responseTime: number): FeasibleSolution {
  const { replicas, algorithm, note } = answer;
  let sum = 0;
  for (let index = 0; index < replicas.length; index++) sum += (problem.tiers[index]!.cost ?? 1) * replicas[index]!;
  const cost = tidyCost(sum);
  const lowerBound = answer.lowerBound >= sum ? cost : Math.min(cost, tidyCost(answer.lowerBound));
  const solution = { feasible: true as const, replicas, cost, lowerBound, responseTime, algorithm };
  return note === undefined ? solution : { ...solution, note };
}

/** Rounds to 15 digits, so that three replicas at 0.1 cost 0.3. Ten times as fast as `toPrecision`. */
export function tidyCost(cost: number): number {
  if (cost < 1e-7 || cost >= 1e14 || Number.isInteger(cost)) return cost;
  let scale = 1e14;
  while (cost * scale >= 1e15) scale /= 10;
  while (cost * scale < 1e14) scale *= 10;
  return Math.round(cost * scale) / scale;
}
