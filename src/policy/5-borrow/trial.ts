/** The counts to try next. */
import { blameOf } from '../1-judge/blame.js';
import { healthyCount, usualCalls } from '../1-judge/health.js';
import { servingCpu } from '../1-judge/saturation.js';
import { SAME_LOAD } from '../2-estimate/bracket.js';
import type { Situation } from '../4-solve/situation.js';
import type { Counts } from '../4-solve/sizer.js';

/** What a loan may and may not do, by tier. */
export interface Terms extends Situation {
  readonly home: Counts;
  /** The calls a second that a replica is known to handle. */
  readonly proven: readonly (number | undefined)[];
  /** The day's highest count, and the most that is known to do no harm. */
  readonly highs: Counts;
  readonly harmless: Counts;
}

/** The replicas that a tier's load is known to need, at the proven load. */
export function neededOf({ spec, judgement, estimate, forecast, sizer, home, proven }: Terms, index: number): number {
  const { minReplicas, visits } = spec.tiers[index]!;
  const [good, demand] = [proven[index], estimate.memory.brackets[index]!.demand];
  const { measured, surge } = forecast.tiers[index]!;
  const tier = judgement.reading.tiers[index]!;
  const { idleCores = 0 } = estimate.memory.filters[index]?.line ?? {};
  // An overload holds the measured calls down, and slower calls count for more.
  const byWork = demand && tier.pods ? ((servingCpu(tier) ?? 0) - idleCores * tier.pods.mean) / demand : 0;
  const calls = Math.max(
    measured,
    surge,
    judgement.incident ? byWork / SAME_LOAD : 0,
    judgement.incident ? (usualCalls(judgement.health, index, visits) ?? 0) : 0,
  );
  // A tier that has never been healthy has no anchor worth the name, and only the model can say what it needs.
  const forCalls = good
    ? Math.ceil(calls / good / SAME_LOAD)
    : Math.max(home[index]!, sizer.optimum('measured').replicas[index]!);
  return Math.max(minReplicas, forCalls);
}

export function limitOf(terms: Terms, index: number): number {
  return Math.floor(terms.spec.scaling.growthLimit * neededOf(terms, index));
}

/** The counts on which the trouble was met. Newer pods may already have made good a shortage that the window still shows. */
export function countsBefore({ judgement: { reading, health }, home }: Terms, withNewPods: boolean): Counts {
  return reading.tiers.map(({ pods, unready }, index) => {
    const serving = pods && withNewPods ? Math.min(pods.mean, pods.ready) : 0;
    return Math.max(Math.max(serving, healthyCount(health.tiers[index]!)) / (1 - unready), home[index]!);
  });
}

export interface Growth {
  readonly factor: number;
  /** Grows these tiers, if they can queue, in place of the suspected ones. */
  readonly among?: readonly boolean[];
  /** The other tiers then grow too, since a full one has been keeping calls from them. */
  readonly overload?: boolean;
  /** Whether the pods are known to be full, so that a tier may go straight back to the day's high. */
  readonly full?: boolean;
}

/** 0 for a tier that is left alone. */
export function grown(terms: Terms, bases: Counts, { factor, among, overload, full }: Growth): Counts {
  const { spec, judgement, highs, harmless, tuning } = terms;
  const { possible, suspects } = blameOf(spec, judgement);
  const chosen =
    suspects.includes(true) && !among ? suspects : possible.map((may, index) => may && (among?.[index] ?? true));
  return chosen.map((isChosen, index) => {
    if (!judgement.reading.tiers[index]!.pods || !(isChosen || overload)) return 0;
    const count = Math.min(Math.ceil(bases[index]! * (isChosen ? factor : tuning.boost) - 1e-9), limitOf(terms, index));
    return Math.min(
      Math.max(count, full ? highs[index]! : 0),
      full ? Infinity : harmless[index]!,
      spec.tiers[index]!.maxReplicas,
    );
  });
}

/** How to grow in an overload. */
export function bold(
  { judgement, tuning }: Terms,
  factor: number = tuning.overloadTrial,
  servesMore: boolean = false,
): Growth {
  return { factor, overload: true, full: servesMore || judgement.saturated.includes(true) };
}

export function higher(one: Counts, other: Counts): Counts {
  return one.map((count, index) => Math.max(count, other[index]!));
}
