/** Puts one decision's questions to the model and the solver. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { solve, SolverError, type Problem, type Solution, type SolveOptions, type Tier } from '../../solver/index.js';
import { fractionalCost } from '../../solver/bound.js';
import { breakdown } from '../../solver/breakdown.js';
import { endToEndTime, isEnough, tierLoad } from '../../solver/model.js';
import type { Estimate } from '../2-estimate/estimate.js';
import type { Outlook } from '../3-forecast/outlook.js';

/** One of the rates in an outlook. */
export type Rate = 'measured' | 'needed' | 'planned' | 'held';

/** A replica count for each tier. */
export type Counts = readonly number[];

interface Bounds {
  least?: Counts;
  most?: Counts;
}

/** A question and its answer. The held rate changes seldom, and often back, so later decisions ask the same. */
export interface Solved {
  readonly problem: Problem;
  readonly options: SolveOptions;
  readonly solution: Solution;
  /** Why the spec's algorithm was not the one used. */
  readonly refusal: string | undefined;
}

const REMEMBERED = 8;

type Editable<T> = { -readonly [Field in keyof T]: T[Field] };

export class Sizer {
  /** The questions of this decision so far. */
  readonly solved: Solved[] = [];
  readonly #spec: Spec;
  readonly #target: Seconds;
  readonly #stretch: number;
  readonly #outlooks: readonly Outlook[];
  readonly #earlier: readonly Solved[];
  readonly #floors: Counts;
  /** Serves every rate in turn, since making a problem for each takes a fifth of a replay's time. */
  readonly #problem: Editable<Problem> & { tiers: Editable<Tier>[] };
  #rate: Rate | undefined;

  /** A tier with a count in `pinned` keeps it in every answer. `floors` are the fewest that the evidence allows. */
  constructor(
    spec: Spec,
    estimate: Estimate,
    outlooks: readonly Outlook[],
    pinned: readonly (number | undefined)[],
    floors: Counts,
    earlier: readonly Solved[],
  ) {
    const tiers = spec.tiers.map((tier, index) =>
      bounded(estimate.tiers[index]!, pinned[index] ?? tier.minReplicas, pinned[index] ?? tier.maxReplicas),
    );
    const { responseTime, percentile, fixedDelay } = spec.sla;
    this.#problem = { responseTime, percentile, fixedDelay, tiers };
    this.#stretch = estimate.stretch;
    this.#spec = spec;
    this.#target = estimate.target;
    this.#outlooks = outlooks;
    this.#earlier = earlier;
    this.#floors = floors;
  }

  /** The questions to keep for later decisions: this one's, and the latest others. */
  get remembered(): readonly Solved[] {
    if (this.solved.every((solved, index) => solved === this.#earlier[index])) return this.#earlier;
    return [...this.solved, ...this.#earlier.filter((solved) => !this.solved.includes(solved))].slice(0, REMEMBERED);
  }

  /** Each tier's work, in replicas: for its CPU, or for its workers if those are scarcer. */
  loads(rate: Rate, counts: Counts): number[] {
    const problem = this.#at(rate);
    const hasPools = problem.tiers.some(({ concurrency }) => concurrency !== undefined);
    return hasPools ? breakdown(problem, counts).map(({ load }) => load) : problem.tiers.map(tierLoad);
  }

  time(rate: Rate, counts: Counts): Seconds {
    return this.#stretched(endToEndTime(this.#at(rate), counts), this.#stretch);
  }

  meets(rate: Rate, counts: Counts): boolean {
    return isEnough(this.#at(rate), counts);
  }

  cost(counts: Counts): number {
    return this.#problem.tiers.reduce((sum, tier, index) => sum + tier.cost! * counts[index]!, 0);
  }

  /** The cheapest counts that meet the SLA by the model alone. */
  optimum(rate: Rate): Solution {
    return this.#answer(this.#at(rate));
  }

  /** The same at or above the floors, and within bounds that may be narrower than the spec's. */
  cheapest(rate: Rate, within?: Bounds): Solution {
    const problem = this.#at(rate);
    const most = within?.most ?? problem.tiers.map(({ maxReplicas }) => maxReplicas!);
    const least = problem.tiers.map(({ minReplicas }, index) =>
      Math.max(within?.least?.[index] ?? minReplicas!, Math.min(this.#floors[index]!, most[index]!)),
    );
    const free = within ? undefined : this.optimum(rate);
    if (free && (!free.feasible || free.replicas.every((count, index) => count >= least[index]!))) return free;
    return this.#answer(copy(problem, { least, most }));
  }

  /** The optimum for these calls a second, whether or not the tiers' rates are known. */
  cheapestFor(calls: readonly number[]): Solution {
    const problem = this.#at('planned');
    const tiers = problem.tiers.map((tier, index) => {
      const { minReplicas, maxReplicas } = this.#spec.tiers[index]!;
      return bounded({ ...tier, arrivalRate: calls[index]! }, minReplicas, maxReplicas);
    });
    return this.#answer({ ...problem, tiers });
  }

  #answer(problem: Problem): Solution {
    const matches = (solved: Solved): boolean => isSame(solved, problem, this.#spec.solver);
    let solved = this.solved.find(matches);
    if (!solved) {
      solved = this.#earlier.find(matches) ?? solveOrFallBack(copy(problem), this.#spec.solver);
      this.solved.push(solved);
    }
    return solved.solution;
  }

  /** The optimum's cost with fractional replicas: a lower bound that takes no search. The SLA must be within reach. */
  fractionalCost(rate: Rate): number {
    return fractionalCost(this.#at(rate));
  }

  /** The time with its part in the tiers multiplied. */
  #stretched(time: Seconds, factor: number): Seconds {
    const { fixedDelay } = this.#spec.sla;
    return factor === 1 ? time : fixedDelay + (time - fixedDelay) * factor;
  }

  /** Valid until the next call. */
  #at(rate: Rate): Problem {
    const problem = this.#problem;
    if (rate === this.#rate) return problem;
    this.#rate = rate;
    const time = rate === 'measured' ? this.#spec.sla.responseTime : this.#target;
    problem.responseTime = this.#stretched(time, 1 / this.#stretch);
    for (let index = 0; index < problem.tiers.length; index++) {
      problem.tiers[index]!.arrivalRate = rateAt(this.#outlooks[index]!, rate);
    }
    return problem;
  }
}

function rateAt(outlook: Outlook, rate: Rate): number {
  if (rate === 'measured') return outlook.measured;
  if (rate === 'needed') return outlook.needed;
  return rate === 'planned' ? outlook.planned : outlook.held;
}

/** Every field is written out, since objects of one shape keep a replay quick. */
function bounded(tier: Tier, minReplicas: number | undefined, maxReplicas: number | undefined): Tier {
  const { name, arrivalRate, serviceDemand, waitTime, concurrency, calls, cost, visits, cores, burstCores } = tier;
  return {
    name,
    arrivalRate,
    serviceDemand,
    waitTime,
    concurrency,
    calls,
    cost,
    visits,
    cores,
    burstCores,
    minReplicas,
    maxReplicas,
  };
}

function copy({ responseTime, percentile, fixedDelay, tiers }: Problem, within?: Bounds): Problem {
  const narrow = (tier: Tier, index: number): Tier =>
    bounded(tier, within?.least?.[index] ?? tier.minReplicas, within?.most?.[index] ?? tier.maxReplicas);
  return { responseTime, percentile, fixedDelay, tiers: tiers.map(narrow) };
}

function solveOrFallBack(problem: Problem, options: SolveOptions): Solved {
  try {
    return { problem, options, solution: solve(problem, options), refusal: undefined };
  } catch (error) {
    if (!(error instanceof SolverError) || options.algorithm === 'Auto') throw error;
    return { problem, options, solution: solve(problem, { ...options, algorithm: 'Auto' }), refusal: error.message };
  }
}

function isSame(solved: Solved, problem: Problem, options: SolveOptions): boolean {
  return (
    solved.problem.tiers.length === problem.tiers.length &&
    solved.problem.tiers.every((tier, index) => isSameTier(tier, problem.tiers[index]!)) &&
    solved.problem.responseTime === problem.responseTime &&
    solved.problem.percentile === problem.percentile &&
    solved.problem.fixedDelay === problem.fixedDelay &&
    solved.options.algorithm === options.algorithm &&
    solved.options.epsilon === options.epsilon
  );
}

function isSameTier(one: Tier, other: Tier): boolean {
  return (
    one.arrivalRate === other.arrivalRate &&
    one.serviceDemand === other.serviceDemand &&
    one.minReplicas === other.minReplicas &&
    one.maxReplicas === other.maxReplicas &&
    one.cost === other.cost &&
    one.cores === other.cores &&
    one.visits === other.visits &&
    one.burstCores === other.burstCores &&
    one.waitTime === other.waitTime &&
    one.concurrency === other.concurrency &&
    one.name === other.name &&
    (one.calls === other.calls || JSON.stringify(one.calls) === JSON.stringify(other.calls))
  );
}
