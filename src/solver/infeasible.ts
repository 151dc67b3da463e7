// What to run, and what to say, when no allocation meets the SLA.
import { criticalPath } from './breakdown.js';
import { tierLoad } from './chain.js';
import { type Answer, clamp, type Instance, leastDelay, withBounds } from './instance.js';
import { optimise } from './optimise.js';
import { relax } from './relaxation.js';
import { roundUp } from './rounding.js';
import type { ChainAlgorithm, Problem } from './types.js';

export const FALLBACK_UTILISATION = 0.7;
/** Above this, doubles blur single replicas. */
export const MOST_COUNTABLE = 1e12;
const NAMED_WAITS = 3;

/** For an SLA that no count can meet. */
export function comfortableCounts({ tiers }: Problem, { queues }: Instance): number[] {
  return queues.map((queue, index) => clamp(queue, replicasFor(tierLoad(tiers[index]!), FALLBACK_UTILISATION)));
}

export function replicasFor(load: number, utilisation: number): number {
  // Less a last bit, so that a load of 2.1 gets 3 replicas although 2.1 / 0.7 rounds to just above that.
  return Math.ceil((load / utilisation) * (1 - 1e-15));
}

export function unreachableMessage(problem: Problem, lowestResponseTime: number): string {
  const { tiers } = problem;
  const message = `the SLA of ${milliseconds(problem.responseTime)} cannot be met: a request takes ${milliseconds(lowestResponseTime)} with no queueing`;
  if (!tiers.some((tier) => tier.waitTime || tier.calls?.length)) return message;
  const unlimited = tiers.map(() => Infinity);
  const path = criticalPath(problem, unlimited);
  const waits = path
    .filter((index) => tiers[index]!.waitTime)
    .sort((one, other) => tiers[other]!.waitTime! - tiers[one]!.waitTime!);
  const longest = waits
    .slice(0, NAMED_WAITS)
    .map((index) => `${nameOf(problem, index)} waits ${milliseconds(tiers[index]!.waitTime!)}`);
  const along = `${message}, along ${path.map((index) => nameOf(problem, index)).join(' → ')}`;
  return longest.length > 0 ? `${along} (${longest.join(', ')} a call)` : along;
}

function milliseconds(seconds: number): string {
  return `${Number((seconds * 1000).toPrecision(4))}ms`;
}

function nameOf({ tiers }: Problem, index: number): string {
  return tiers[index]!.name ?? `tiers[${index}]`;
}

/** The answer if no tier had a maxReplicas. */
export function withoutLimits(instance: Instance, algorithm: ChainAlgorithm, epsilon: number): Answer {
  const { slack } = instance;
  const unlimited = instance.queues.map((queue) => withBounds(queue, queue.lowest, Infinity));
  const rounded = roundUp(unlimited, relax(unlimited, slack).spares);
  const queues = instance.queues.map((queue) => withBounds(queue, queue.lowest, 2 * MOST_COUNTABLE));
  if (rounded.every((count) => count <= MOST_COUNTABLE) && leastDelay(queues) <= slack) {
    return optimise({ queues, slack }, algorithm, epsilon);
  }
  return { replicas: rounded, lowerBound: 0, algorithm: 'Rounding' };
}

export function limitedMessage(problem: Problem, needed: readonly number[], replicas: readonly number[]): string {
  const limited = problem.tiers.flatMap((_, index) =>
    needed[index] === replicas[index]
      ? []
      : `${nameOf(problem, index)} needs ${needed[index]} (limit ${replicas[index]})`,
  );
  return `maxReplicas is too low: ${limited.join(', ')}`;
}
