/** The two policies that run the bare optimum: one for the rate that it has measured, one for the rate to come. */
import type { Spec } from '../../api/spec.js';
import { beyondThePaper } from '../../solver/form.js';
import { solve } from '../../solver/index.js';
import { problemAt } from '../problem.js';
import type { Policy } from './policy.js';

/** Rates this close share an answer, where each answer takes a search. */
const RATE_STEP = 1.001;

/** The cheapest counts for a rate of user requests, if the application is as the spec describes it. */
export function optimumFor(spec: Spec, rate: number): number[] {
  return solve(problemAt(spec, rate), { epsilon: spec.solver.epsilon }).replicas;
}

/** `optimumFor`, for the many rates of a replay. */
function optimiser(spec: Spec): (rate: number) => number[] {
  if (!beyondThePaper(problemAt(spec, 0))) return (rate) => optimumFor(spec, rate);
  const answers = new Map<number, number[]>();
  return (rate) => {
    const steps = Math.ceil(Math.log(rate) / Math.log(RATE_STEP));
    if (!answers.has(steps)) answers.set(steps, optimumFor(spec, RATE_STEP ** steps));
    return answers.get(steps)!;
  };
}

/** The optimum for the last measured rate, with no headroom and no delay. */
export function paper(spec: Spec): Policy {
  const optimum = optimiser(spec);
  return {
    interval: spec.scaling.interval,
    act(application): void {
      optimum(application.arrivalRate).forEach((replicas, index) => application.scale(index, replicas));
    },
  };
}

/** A yardstick that no real autoscaler can match: it knows the rate of each step, and its pods start at once. */
export function clairvoyant(spec: Spec, step: number): Policy {
  const optimum = optimiser(spec);
  let sizedFor: number | undefined;
  return {
    interval: step,
    act(application, comingRate): void {
      if (comingRate === sizedFor) return;
      sizedFor = comingRate;
      optimum(comingRate).forEach((replicas, index) => application.scale(index, replicas, 0));
    },
  };
}
