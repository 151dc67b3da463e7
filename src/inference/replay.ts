/** Runs the model at the loads and pod counts of a trace. */
import type { Seconds } from '../api/duration.js';
import { breakdown, type TierBreakdown } from '../solver/breakdown.js';
import { endToEndTime, type Chain, type TierFigures } from '../solver/model.js';
import { median, spread } from './statistics.js';
import type { Trace } from './trace.js';

/** A tier of the model, but for its rate. */
export type Figures = Omit<TierFigures, 'arrivalRate'> & { name: string };

export interface Model extends Omit<Chain, 'tiers'> {
  tiers: readonly Figures[];
}

const MOST_POINTS = 30;

export class Replay {
  readonly trace: Trace;
  /** The positions in the trace that are replayed. */
  readonly points: number[];
  readonly #visits: readonly number[];

  /** A tier that has no rate of its own gets `visits` times the entry point's. */
  constructor(trace: Trace, visits: readonly number[], points: readonly number[] = [...trace.slaTime.keys()]) {
    this.trace = trace;
    this.#visits = visits;
    this.points = spread(
      points.filter((at) => trace.tiers[0]!.rate[at]! > 0),
      MOST_POINTS,
    );
  }

  #at(model: Model, at: number): [Chain, number[]] {
    const { tiers } = this.trace;
    const rateOf = (index: number): number => {
      const own = tiers[index]!.rate[at]!;
      return Number.isFinite(own) ? own : (tiers[0]!.rate[at]! * this.#visits[index]!) / this.#visits[0]!;
    };
    return [
      { ...model, tiers: model.tiers.map((tier, index) => ({ ...tier, arrivalRate: rateOf(index) })) },
      tiers.map(({ pods }) => pods[at]!),
    ];
  }

  /** At each point. */
  times(model: Model): Seconds[] {
    return this.points.map((at) => endToEndTime(...this.#at(model, at)));
  }

  /** Of one tier, at each point. */
  parts(model: Model, tier: number): TierBreakdown[] {
    return this.points.map((at) => breakdown(...this.#at({ ...model, percentile: undefined }, at))[tier]!);
  }

  observed(values: readonly number[]): number[] {
    return this.points.map((at) => values[at]!);
  }
}

export function changed(model: Model, tier: number, figures: Partial<Figures>): Model {
  return { ...model, tiers: model.tiers.with(tier, { ...model.tiers[tier]!, ...figures }) };
}

/** A median in which an overloaded point counts as a very long time. */
export function middle(values: readonly number[]): number {
  const value = median(values.map((one) => Math.min(one, Number.MAX_SAFE_INTEGER)));
  return value > Number.MAX_SAFE_INTEGER / 4 ? Infinity : value;
}
