/** Searches, in hindsight, for the KEDA thresholds that reach the spec's attainment at the least cost. */
import type { Spec } from '../../api/spec.js';
import { solve } from '../../solver/index.js';
import { keda } from '../policies/keda.js';
import { problemAt } from '../problem.js';
import { minutesIn } from '../replay.js';
import { warmUpMinutes, type Score } from '../score.js';
import type { Trace } from '../trace.js';
import { scoreUnless } from './trial.js';

/** How far all the thresholds may be moved together from those that just meet the SLA at a steady rate. */
const [LEAST_FACTOR, MOST_FACTOR] = [0.01, 1.5];
/** The moves that are tried on each threshold, from coarse to fine. */
const MOVES = [1.12, 1.06, 1.03];
const FINEST_MOVE = 1.01;
/** No tier is moved on its own after this many replays, which bounds the time for an application of many tiers. */
const MOST_REPLAYS = 150;
/** The first guess is made for at least this many cores' work in every tier, where whole replicas hardly matter. */
const LARGE_LOAD = 200;
/** A replay is given up at this many times the allowed misses. */
const HOPELESS = 3;

interface Trial extends Pick<Score, 'cost' | 'attainment'> {
  readonly thresholds: readonly number[];
}

/**
 * Calls a second for one replica, by tier. If no thresholds reach the attainment, the cheapest that come closest.
 *
 * It starts from the solver's balance between the tiers, and moves all thresholds together to the edge of the
 * attainment. Then it moves each on its own, where that saves more than it would cost to win the lost minutes back.
 */
export function tuneKeda(spec: Spec, trace: Trace, onProgress?: (share: number) => void): number[] {
  const search = new Search(spec, trace, onProgress);
  const balanced = balancedThresholds(spec);
  search.lowerGoalTo(scaled(balanced, LEAST_FACTOR));
  search.moveToEdge(balanced, LEAST_FACTOR, MOST_FACTOR);
  for (const move of MOVES) {
    const { thresholds } = search.rebalance(move);
    search.moveToEdge(thresholds, 1 / move, move);
  }
  for (const move of [...MOVES, FINEST_MOVE]) search.raiseEach(move);
  onProgress?.(1);
  return [...search.best.thresholds];
}

/** What each replica serves in the cheapest allocation for a large, steady rate. */
function balancedThresholds(spec: Spec): number[] {
  const loads = problemAt(spec, 1).tiers.map(({ arrivalRate, serviceDemand }) => arrivalRate * serviceDemand);
  const problem = problemAt(spec, Math.min(LARGE_LOAD / Math.min(...loads.filter(Boolean)), 1e9));
  const tiers = problem.tiers.map((tier) => ({ ...tier, minReplicas: 1, maxReplicas: undefined }));
  const { feasible, replicas } = solve({ ...problem, tiers });
  return tiers.map(({ arrivalRate, serviceDemand, cores = 1 }, index) =>
    feasible && arrivalRate > 0 ? arrivalRate / replicas[index]! : cores / (serviceDemand || 1),
  );
}

/** All the thresholds, or only one tier's, times a factor. Three figures are what someone would type. */
function scaled(thresholds: readonly number[], factor: number, only?: number): number[] {
  return thresholds.map((each, index) => ((only ?? index) === index ? Number((each * factor).toPrecision(3)) : each));
}

/** Replays thresholds, and keeps the cheapest that reach the goal. */
class Search {
  best!: Trial;
  readonly #spec: Spec;
  readonly #trace: Trace;
  readonly #onProgress: ((share: number) => void) | undefined;
  readonly #trials = new Map<string, Trial>();
  #goal = 0;

  constructor(spec: Spec, trace: Trace, onProgress?: (share: number) => void) {
    this.#spec = spec;
    this.#trace = trace;
    this.#onProgress = onProgress;
  }

  /** The goal is the spec's attainment, or what these most generous thresholds attain if that is less. */
  lowerGoalTo(thresholds: readonly number[]): void {
    this.#goal = Math.min(this.#spec.sla.attainment, this.#try(thresholds).attainment);
  }

  /** Bisects for the largest common factor that reaches the goal. */
  moveToEdge(thresholds: readonly number[], low: number, high: number): void {
    while (high / low > FINEST_MOVE) {
      const middle = Math.sqrt(low * high);
      if (this.#try(scaled(thresholds, middle)).attainment >= this.#goal) low = middle;
      else high = middle;
    }
  }

  /** Moves each threshold for as long as that pays, even if the result is a little short of the goal or beyond it. */
  rebalance(move: number): Trial {
    let current = this.best;
    const safer = this.#try(scaled(current.thresholds, 1 / move));
    // What it costs to miss fewer minutes by lowering all thresholds together.
    const price = Math.log(safer.cost / current.cost) / (this.#misses(current) - this.#misses(safer));
    if (!(price > 0 && price < Infinity)) return current;
    const merit = (trial: Trial): number => Math.log(trial.cost) + price * this.#misses(trial);
    for (const tier of current.thresholds.keys()) {
      const before = current;
      for (const factor of [move, 1 / move]) {
        if (current !== before) break;
        while (this.#hasTime) {
          const next = this.#try(scaled(current.thresholds, factor, tier));
          if (!(merit(next) < merit(current))) break;
          current = next;
        }
      }
    }
    return current;
  }

  /** Spends what is left of the allowed misses. */
  raiseEach(move: number): void {
    for (const tier of this.best.thresholds.keys()) {
      while (this.#hasTime) {
        const before = this.best;
        this.#try(scaled(before.thresholds, move, tier));
        if (this.best === before) break;
      }
    }
  }

  get #hasTime(): boolean {
    return this.#trials.size < MOST_REPLAYS;
  }

  /** On a logarithmic scale, on which misses fall about evenly as the cost rises. */
  #misses({ attainment }: Trial): number {
    const minutes = minutesIn(this.#trace);
    return Math.log1p((1 - attainment) * (minutes - warmUpMinutes(minutes)));
  }

  #try(thresholds: readonly number[]): Trial {
    const key = thresholds.join();
    const known = this.#trials.get(key);
    if (known) return known;
    const isHopeless = ({ attainment }: Score): boolean => 1 - attainment > HOPELESS * (1 - this.#goal);
    const score = scoreUnless(this.#spec, this.#trace, keda(this.#spec, thresholds), isHopeless);
    const trial = { cost: score?.cost ?? Infinity, attainment: score?.attainment ?? 0, thresholds };
    this.#trials.set(key, trial);
    if (trial.attainment >= this.#goal && !(this.best?.cost <= trial.cost)) this.best = trial;
    this.#onProgress?.(Math.min(this.#trials.size / MOST_REPLAYS, 1));
    return trial;
  }
}
