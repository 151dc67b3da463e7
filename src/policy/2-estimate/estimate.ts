/** The second stage: what the application is like, from its spec and from what it has been seen to do. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { DemandFilter } from '../../estimator/demand.js';
import type { LearnedWait, WaitMemory } from '../../estimator/waits.js';
import { breakdown } from '../../solver/breakdown.js';
import type { Tier } from '../../solver/index.js';
import { tierLoad } from '../../solver/model.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Decision, Observation } from '../types.js';
import { UNCALIBRATED } from './calibration.js';
import {
  cpuOnly,
  modelOf,
  solverTiers,
  timing,
  withDemandFactor,
  withProvenSlots,
  type Figures,
} from './corrected-model.js';
import { effectivenessOf } from './effectiveness.js';
import { agree, weigh, type Evidence } from './evidence/evidence.js';
import type { Experiment } from './evidence/experiment.js';
import { newRecord, observeLatency, type LatencyRecord } from './latency.js';
import { filterAfter, waitsAfter } from './tiers.js';

export interface EstimateMemory {
  /** By tier; undefined where CPU usage is not measured. */
  readonly filters: readonly (DemandFilter | undefined)[];
  readonly pools: WaitMemory;
  readonly latency: LatencyRecord | undefined;
  readonly evidence: Evidence;
}

/** The application as the later stages see it. They take its figures from here, never from the spec. */
export interface Estimate {
  /** As the solver takes them. A demand that is not known is 0 there. */
  readonly tiers: readonly Tier[];
  readonly demandKnown: readonly boolean[];
  /** A factor on the model's time in the tiers. */
  readonly stretch: number;
  /** The time to size for: the SLA, less room for the observed time's scatter and for what the model leaves out. */
  readonly target: Seconds;
  /** A factor on the rates to plan for. */
  readonly boost: number;
  readonly effectiveness: Decision['effectiveness'];
  readonly memory: EstimateMemory;
}

/** Factors on the measured rate. At this many times the SLA, clients are likely to be timing out and retrying. */
const BOOST = { overload: 1.5, retries: 2, retriesFrom: 4 };
/** A rate this far above a tier's capacity must be counting arrivals, and hides nothing. */
const ARRIVALS_COUNTED = 1.1;

/** Each tier's demand: as learned, or else as declared. */
export function demandsOf(spec: Spec, filters: EstimateMemory['filters']): (Seconds | undefined)[] {
  return spec.tiers.map(({ serviceDemand }, index) => filters[index]?.demand ?? serviceDemand);
}

export function estimate(
  spec: Spec,
  observation: Observation,
  judgement: Judgement,
  memory: EstimateMemory,
  now: Seconds,
): Estimate {
  const { reading } = judgement;
  const { sla } = spec;
  if (reading.ratesOnly) {
    const tiers = solverTiers(spec, observation, reading, spec.tiers as readonly Figures[]);
    const demandKnown = spec.tiers.map(({ serviceDemand }) => serviceDemand !== undefined);
    return { tiers, demandKnown, stretch: 1, target: sla.responseTime, boost: 1, effectiveness: undefined, memory };
  }

  const filters = memory.filters.map((filter, index) => filterAfter(spec, observation, judgement, index, filter, now));
  const demands = demandsOf(spec, filters);
  const measured = filters.map((filter) => filter !== undefined);
  const believed = ({ learned }: WaitMemory): Tier[] =>
    solverTiers(
      spec,
      observation,
      reading,
      spec.tiers.map((tier, index) => figuresOf(tier, demands[index], learned[index])),
    );
  const complete = reading.tiers.every(({ pods, calls }, index) => pods && calls !== undefined && demands[index]);
  const pods = complete && reading.time !== undefined ? reading.tiers.map((tier) => tier.pods!.mean) : undefined;
  const comparable = pods !== undefined && reading.enough && sla.responseTime > sla.fixedDelay;
  const teaches =
    comparable &&
    judgement.kind === 'Healthy' &&
    reading.tiers.every((tier) => tier.pods!.steadyFor >= reading.window + reading.lag) &&
    !filters.some((filter) => filter?.doubt?.above);

  const pools = teaches
    ? waitsAfter(spec, observation, judgement, believed(memory.pools), memory.pools, now)
    : memory.pools;
  const bare = withProvenSlots(
    believed(pools),
    memory.evidence.proofs.map(({ load = 0 }, index) => (pools.learned[index] ? 0 : load)),
  );
  const model = comparable ? modelOf(spec, bare, measured, pods) : undefined;
  let latency = observation.responseTime === 'unused' ? undefined : (memory.latency ?? newRecord(UNCALIBRATED));
  if (latency && model && teaches) {
    const pace = { elapsed: judgement.elapsed, window: reading.window };
    latency = observeLatency(latency, model, reading.time! - sla.fixedDelay, pace, now);
  }
  const calibration = latency?.calibration ?? UNCALIBRATED;
  const tiers = withDemandFactor(bare, measured, calibration);

  const onCpu =
    pods && judgement.kind === 'Healthy'
      ? breakdown({ tiers: cpuOnly(bare), percentile: sla.percentile }, pods)
      : undefined;
  const predicted = model && sla.fixedDelay + model.time(calibration);
  const tracks = predicted !== undefined && agree(reading.time!, predicted);
  const modelled = {
    demands,
    workers: tracks ? bare.map(({ concurrency }) => concurrency) : [],
    cpuTimes: onCpu?.map(({ part }) => Math.min(part, 2 * reading.time!)),
    scatter: calibration.scatter,
  };
  const evidence = weigh(spec, observation, judgement, memory.evidence, modelled, now);
  return {
    tiers,
    demandKnown: demands.map((demand) => demand !== undefined),
    ...timing(spec, tiers, latency, reading.enough ? judgement.memory.health.time : undefined),
    boost: boostFor(judgement, tiers, evidence.experiment, sla.responseTime),
    effectiveness: latency && effectivenessOf(judgement, evidence.experiment, predicted, sla.responseTime),
    memory: { filters, pools, latency, evidence },
  };
}

function figuresOf(
  tier: Spec['tiers'][number],
  serviceDemand: Seconds | undefined,
  pool: LearnedWait | undefined,
): Figures {
  const { waitTime, workers: concurrency } = pool ?? { ...tier, workers: tier.concurrency };
  return {
    serviceDemand,
    waitTime,
    concurrency: concurrency === undefined || concurrency === Infinity ? undefined : concurrency * (pool?.scale ?? 1),
  };
}

/** While a tier is full, the counters show less than has come, and the tiers behind it have yet to see it all. */
function boostFor(
  { saturated, reading, showsTraffic }: Judgement,
  tiers: readonly Tier[],
  experiment: Experiment | undefined,
  sla: Seconds,
): number {
  if (experiment?.stage === 'Futile') return 1;
  const full = tiers.flatMap((tier, index) =>
    saturated[index] ? tierLoad(tier) / reading.tiers[index]!.pods!.mean : [],
  );
  if (full.length > 0 ? Math.min(...full) >= ARRIVALS_COUNTED : !experiment?.bold || showsTraffic) return 1;
  return experiment && (reading.time ?? 0) > BOOST.retriesFrom * sla ? BOOST.retries : BOOST.overload;
}
