import { paperForm } from './form.js';
import { Relaxation } from './graph/relaxation.js';
import { toGraphInstance } from './graph/solve.js';
import { toInstance } from './instance.js';
import { relax } from './relaxation.js';
import type { Problem } from './types.js';

/** Enough to come within a percent or so of a graph's fractional optimum. */
const PASSES = 6;

/** A proven lower bound on the cost that takes no search: about the optimum with fractional replicas. */
export function fractionalCost(problem: Problem): number {
  const chain = paperForm(problem);
  if (chain) {
    const { queues, slack } = toInstance(chain);
    return relax(queues, slack).cost;
  }
  const instance = toGraphInstance(problem);
  return new Relaxation(instance).run(instance, PASSES).bound;
}
