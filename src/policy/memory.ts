import type { Spec } from '../api/spec.js';
import type { Attainment } from './1-judge/attainment.js';
import { UNSEEN_TIER } from './1-judge/health.js';
import { blankJudge, type JudgeMemory } from './1-judge/judge.js';
import type { EstimateMemory } from './2-estimate/estimate.js';
import { NO_EVIDENCE, NO_ROOM } from './2-estimate/evidence/evidence.js';
import { NO_WAITS } from '../estimator/waits.js';
import { UNPROVEN } from './2-estimate/evidence/proof.js';
import { UNSPENT, type Budget } from './3-forecast/budget.js';
import type { ForecastMemory } from './3-forecast/forecast.js';
import type { Forgone } from './4-solve/allocate.js';
import type { Solved } from './4-solve/sizer.js';
import type { TierMemory } from './4-solve/standing.js';

/** What has been learned about the application. The gist of it is kept in the status, and so survives a restart. */
export interface Learned {
  /** The tiers, in the order of every list in `judge` and `estimate`. */
  readonly names: readonly string[];
  readonly judge: JudgeMemory;
  readonly estimate: EstimateMemory;
  readonly attainment: Attainment | undefined;
  readonly budget: Budget;
}

/** The parts of the spec on which what was learned rests. */
interface Basis {
  readonly tiers: string;
  readonly queries: string;
  readonly model: string;
  readonly sla: string;
}

/**
 * What one resource's policy keeps between decisions, a field for each stage. It is plain data of bounded size, and is
 * never changed in place.
 */
export interface Memory extends Learned {
  /** Undefined after a restart. */
  readonly basis: Basis | undefined;
  readonly forecast: ForecastMemory;
  readonly forgone: Forgone | undefined;
  readonly solved: readonly Solved[];
  readonly tiers: readonly TierMemory[];
}

const NOTHING_LEARNED: Learned = {
  names: [],
  judge: blankJudge(0),
  estimate: { filters: [], pools: NO_WAITS, latency: undefined, evidence: NO_EVIDENCE },
  attainment: undefined,
  budget: UNSPENT,
};

/** The memory to start with, given what the resource's status says was learned before. */
export function freshMemory(learned: Learned = NOTHING_LEARNED): Memory {
  return {
    ...learned,
    basis: undefined,
    forecast: { streams: [], recurrence: undefined },
    forgone: undefined,
    solved: [],
    tiers: [],
  };
}

/** The memory for this spec: its lists follow the tiers, and what a change has made untrue is forgotten. */
export function fitted(memory: Memory, spec: Spec): Memory {
  const basis = basisOf(spec);
  const changed = (part: keyof Basis): boolean => (memory.basis ?? basis)[part] !== basis[part];
  if (memory.basis && !changed('tiers') && !changed('queries') && !changed('model') && !changed('sla')) return memory;

  let { judge, estimate, attainment } = memory.basis && !changed('tiers') ? memory : inOrderOf(spec, memory);
  if (changed('queries')) {
    const tiers = judge.health.tiers.map(({ counts }) => ({ ...UNSEEN_TIER, counts }));
    judge = { ...judge, health: { ...blankJudge(0).health, tiers } };
    estimate = { ...estimate, evidence: { ...estimate.evidence, proofs: tiers.map(() => UNPROVEN), calm: undefined } };
  }
  if (changed('model'))
    estimate = {
      ...estimate,
      pools: NO_WAITS,
      latency: undefined,
      evidence: { ...estimate.evidence, calm: undefined },
    };
  if (changed('sla')) {
    const proofs = estimate.evidence.proofs.map((proof) => ({ ...proof, limit: undefined }));
    [estimate, attainment] = [{ ...estimate, evidence: { ...estimate.evidence, proofs } }, undefined];
  }
  return { ...memory, names: spec.tiers.map(({ name }) => name), judge, estimate, attainment, basis };
}

function inOrderOf(spec: Spec, { names, judge, estimate, attainment }: Learned): Omit<Learned, 'names' | 'budget'> {
  const places = spec.tiers.map(({ name }) => names.indexOf(name));
  const each = <Item>(items: readonly Item[], blank: Item): Item[] => places.map((place) => items[place] ?? blank);
  const { proofs, room, experiment, calm } = estimate.evidence;
  const tried = experiment?.stage === 'Trying' && { to: each(experiment.to, 0), firstLoads: [] };
  const evidence = {
    ...estimate.evidence,
    proofs: each(proofs, UNPROVEN),
    room: each(room, NO_ROOM),
    calm: calm && { usual: undefined, calmest: { excess: calm.calmest.excess, tiers: undefined } },
    experiment: experiment && { ...experiment, from: each(experiment.from, 0), ...tried },
  };
  return {
    judge: {
      ...judge,
      health: { ...judge.health, tiers: each(judge.health.tiers, UNSEEN_TIER) },
      dayHighs: each(judge.dayHighs, undefined),
      podLogs: each(judge.podLogs, []),
      fullSince: each(judge.fullSince, undefined),
    },
    estimate: {
      ...estimate,
      filters: each(estimate.filters, undefined),
      pools: { ...NO_WAITS, learned: each(estimate.pools.learned, undefined) },
      evidence,
    },
    attainment,
  };
}

/** A replay asks thousands of times about one spec. */
const bases = new WeakMap<Spec, Basis>();

function basisOf(spec: Spec): Basis {
  let basis = bases.get(spec);
  if (!basis) {
    const { sla, tiers } = spec;
    const sorted = (part: (tier: Spec['tiers'][number]) => unknown): string[] =>
      tiers
        .map(part)
        .filter((item) => item !== undefined)
        .map((item) => JSON.stringify(item))
        .sort();
    basis = {
      tiers: tiers.map(({ name }) => name).join(),
      queries: JSON.stringify([
        spec.arrivalRate,
        spec.metrics?.matchLabels,
        sorted((tier) => tier.arrivalRate ?? tier.metricsName),
      ]),
      model: JSON.stringify([
        sla.percentile,
        sla.fixedDelay,
        tiers.map(({ serviceDemand, visits, waitTime, concurrency, calls }) => [
          serviceDemand,
          visits,
          waitTime,
          concurrency,
          calls,
        ]),
      ]),
      sla: JSON.stringify([sla.responseTime, sla.percentile]),
    };
    bases.set(spec, basis);
  }
  return basis;
}
