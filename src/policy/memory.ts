import type { Spec } from '../api/spec.js';
import { NO_WAITS } from '../estimator/waits.js';
import type { Attainment } from './1-judge/attainment.js';
import { UNSEEN_TIER } from './1-judge/health.js';
import { blankJudge, type JudgeMemory } from './1-judge/judge.js';
import { UNSEEN_PODS } from './1-judge/reading.js';
import { UNPROVEN } from './2-estimate/bracket.js';
import type { EstimateMemory } from './2-estimate/estimate.js';
import { UNSPENT, type Budget } from './3-forecast/budget.js';
import type { ForecastMemory } from './3-forecast/forecast.js';
import type { Forgone } from './4-solve/allocate.js';
import type { Solved } from './4-solve/sizer.js';
import type { TierMemory } from './4-solve/standing.js';
import { NOTHING_BORROWED, type BorrowMemory } from './5-borrow/borrow.js';
import { basisOf, type Basis } from './basis.js';

/** What has been learned about the application. The gist of it is kept in the status, and so survives a restart. */
export interface Learned {
  /** The tiers, in the order of every list in `judge`, `estimate` and `borrow`. */
  readonly names: readonly string[];
  readonly basis: Basis;
  readonly judge: JudgeMemory;
  readonly estimate: EstimateMemory;
  readonly borrow: BorrowMemory;
  readonly attainment: Attainment | undefined;
  readonly budget: Budget;
}

/**
 * What one resource's policy keeps between decisions, a field for each stage. It is plain data of bounded size, and is
 * never changed in place.
 */
export interface Memory extends Learned {
  readonly forecast: ForecastMemory;
  readonly forgone: Forgone | undefined;
  readonly solved: readonly Solved[];
  readonly tiers: readonly TierMemory[];
}

const NOTHING_LEARNED: Learned = {
  names: [],
  basis: {},
  judge: blankJudge(0),
  estimate: { filters: [], pools: NO_WAITS, latency: undefined, brackets: [] },
  borrow: NOTHING_BORROWED,
  attainment: undefined,
  budget: UNSPENT,
};

/** The memory to start with, given what the resource's status says was learned before. */
export function freshMemory(learned: Learned = NOTHING_LEARNED): Memory {
  return { ...learned, forecast: { streams: [], recurrence: undefined }, forgone: undefined, solved: [], tiers: [] };
}

/** The memory for this spec: its lists follow the tiers, and what a change has made untrue is forgotten. */
export function fitted(earlier: Memory, spec: Spec, forget?: string): Memory {
  const basis = basisOf(spec);
  const inOrder =
    earlier.names.length === spec.tiers.length && spec.tiers.every(({ name }, index) => name === earlier.names[index]);
  const { queries, model, sla } = earlier.basis;
  if (
    inOrder &&
    queries === basis.queries &&
    model === basis.model &&
    sla === basis.sla &&
    forget === earlier.basis.forget
  )
    return earlier;

  const forgets = forget !== undefined && forget !== earlier.basis.forget;
  const memory = forgets ? { ...freshMemory(), tiers: earlier.tiers } : earlier;
  const changed = (part: keyof Basis): boolean => (memory.basis[part] ?? basis[part]) !== basis[part];
  let { judge, estimate, borrow, attainment } = inOrderOf(spec, memory);
  if (changed('queries')) {
    const tiers = judge.health.tiers.map(({ counts }) => ({ ...UNSEEN_TIER, counts }));
    judge = { ...judge, pooled: undefined, health: { ...blankJudge(0).health, tiers } };
  }
  if (changed('model')) estimate = { ...estimate, pools: NO_WAITS, latency: undefined };
  if (changed('sla')) attainment = undefined;
  if (changed('queries') || changed('sla')) {
    estimate = { ...estimate, brackets: spec.tiers.map(() => UNPROVEN) };
    borrow = {
      ...borrow,
      anchors: borrow.anchors.map((anchor) => anchor && { ...anchor, healthy: false }),
      ceilings: spec.tiers.map(() => undefined),
    };
  }
  return {
    ...memory,
    names: spec.tiers.map(({ name }) => name),
    basis: { ...basis, forget },
    judge,
    estimate,
    borrow,
    attainment,
  };
}

function inOrderOf(spec: Spec, learned: Learned): Learned {
  const { names, judge, estimate, borrow } = learned;
  const places = spec.tiers.map(({ name }) => names.indexOf(name));
  if (names.length === places.length && places.every((place, index) => place === index)) return learned;
  const each = <Item>(items: readonly Item[], blank: Item): Item[] => places.map((place) => items[place] ?? blank);
  return {
    ...learned,
    judge: {
      ...judge,
      health: { ...judge.health, tiers: each(judge.health.tiers, UNSEEN_TIER) },
      pods: each(judge.pods, UNSEEN_PODS),
      fullSince: each(judge.fullSince, undefined),
    },
    estimate: {
      ...estimate,
      filters: each(estimate.filters, undefined),
      pools: { ...NO_WAITS, learned: each(estimate.pools.learned, undefined) },
      brackets: each(estimate.brackets, UNPROVEN),
    },
    borrow: {
      anchors: each(borrow.anchors, undefined),
      ceilings: each(borrow.ceilings, undefined),
      loan: borrow.loan && { ...borrow.loan, counts: each(borrow.loan.counts, 0) },
    },
  };
}
