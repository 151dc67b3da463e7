/** The second stage: what the application is like, from its spec and from what it has been seen to do. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { DemandFilter } from '../../estimator/demand.js';
import type { LearnedWait, WaitMemory } from '../../estimator/waits.js';
import { breakdown } from '../../solver/breakdown.js';
import type { Tier } from '../../solver/index.js';
import { tierLoad } from '../../solver/model.js';
import type { CpuLine } from '../1-judge/cold.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Tuning } from '../tuning.js';
import type { Bracket } from './bracket.js';
import { UNCALIBRATED, withWarmUp } from './calibration.js';
import { cpuOnly, modelOf, solverTiers, timing, withDemandFactor, type Figures } from './corrected-model.js';
import { weigh, type LoanNews } from './evidence.js';
import { newRecord, observeLatency, type LatencyRecord } from './latency.js';
import { agree, timesBeyondCpu } from './room.js';
import { filterAfter, waitsAfter } from './tiers.js';

export interface EstimateMemory {
  /** By tier; undefined where CPU usage is not measured. */
  readonly filters: readonly (DemandFilter | undefined)[];
  readonly pools: WaitMemory;
  readonly latency: LatencyRecord | undefined;
  readonly brackets: readonly Bracket[];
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
  /** For the pods that served the window; undefined if there is nothing to compare. */
  readonly predicted: Seconds | undefined;
  /** The share by which the observed time typically strays from that. */
  readonly scatter: number;
  readonly memory: EstimateMemory;
}

/** A tier with fewer calls a second uses too little CPU for them to be measured, or to matter. */
const QUIET = 1;
/** A rate this far above a tier's capacity must be counting arrivals, and hides nothing. */
const ARRIVALS_COUNTED = 1.1;

/** Each tier's demand: as learned, or else as declared. */
export function linesOf(spec: Spec, filters: EstimateMemory['filters']): CpuLine[] {
  return spec.tiers.map(({ serviceDemand }, index) => ({
    demand: filters[index]?.demand ?? serviceDemand,
    idleCores: filters[index]?.line?.idleCores,
  }));
}

export function estimate(
  spec: Spec,
  judgement: Judgement,
  memory: EstimateMemory,
  loan: LoanNews,
  now: Seconds,
  tuning: Tuning,
): Estimate {
  const { reading } = judgement;
  const { sla } = spec;
  if (reading.ratesOnly) {
    const tiers = solverTiers(spec, reading, spec.tiers as readonly Figures[]);
    const demandKnown = spec.tiers.map(({ serviceDemand }) => serviceDemand !== undefined);
    return {
      tiers,
      demandKnown,
      stretch: 1,
      target: sla.responseTime,
      boost: 1,
      predicted: undefined,
      scatter: 0,
      memory,
    };
  }

  const filters = memory.filters.map((filter, index) => filterAfter(spec, judgement, index, filter, now));
  const isQuiet = (index: number): boolean =>
    reading.watchesUsers && reading.requests !== 0 && (reading.tiers[index]!.calls ?? Infinity) < QUIET;
  const demands = linesOf(spec, filters).map(({ demand }, index) => demand ?? (isQuiet(index) ? 0 : undefined));
  const measured = filters.map((filter) => filter !== undefined);
  const believed = ({ learned }: WaitMemory): Tier[] =>
    solverTiers(
      spec,
      reading,
      spec.tiers.map((tier, index) => figuresOf(tier, demands[index], learned[index])),
    );
  const complete = reading.tiers.every(
    ({ pods, calls }, index) => pods && calls !== undefined && demands[index] !== undefined,
  );
  const pods = complete && reading.time !== undefined ? reading.tiers.map((tier) => tier.pods!.mean) : undefined;
  const comparable =
    pods !== undefined && reading.enough && reading.span === reading.window && sla.responseTime > sla.fixedDelay;
  const teaches =
    comparable &&
    judgement.kind === 'Healthy' &&
    reading.tiers.every((tier) => tier.pods!.steadyFor >= reading.window + reading.lag) &&
    !filters.some((filter) => filter?.doubt?.above);

  const pools = teaches ? waitsAfter(spec, judgement, believed(memory.pools), memory.pools, now) : memory.pools;
  const bare = believed(pools);
  const model = comparable ? modelOf(spec, bare, measured, pods) : undefined;
  let latency = reading.measuresTime ? (memory.latency ?? newRecord(UNCALIBRATED)) : undefined;
  if (latency && model && teaches) {
    const pace = { elapsed: judgement.elapsed, window: reading.window };
    latency = observeLatency(latency, model, reading.time! - sla.fixedDelay, pace, now);
  }
  if (latency && model) {
    const missed =
      judgement.kind === 'Cold' &&
      reading.time! > sla.responseTime &&
      sla.fixedDelay + model.time(latency.calibration) < sla.responseTime;
    if (missed || latency.calibration.warmUp > 0)
      latency = { ...latency, calibration: withWarmUp(latency.calibration, missed, judgement.elapsed) };
  }
  const calibration = latency?.calibration ?? UNCALIBRATED;
  const tiers = withDemandFactor(bare, measured, calibration);

  const predicted = model && sla.fixedDelay + model.time(calibration);
  const { scatter } = calibration;
  const healthy = pods !== undefined && judgement.kind === 'Healthy';
  const cpuParts = healthy
    ? breakdown({ tiers: cpuOnly(bare), percentile: sla.percentile }, pods).map(({ part }) =>
        Math.min(part, 2 * reading.time!),
      )
    : undefined;
  const onCpu = cpuParts?.reduce((sum, part) => sum + part, sla.fixedDelay);
  const beyondCpu = cpuParts ? timesBeyondCpu(spec, reading, cpuParts) : [];
  const knowsWorkers = healthy && agree(reading.time!, predicted) && tiers.some(({ concurrency }) => concurrency);
  const busy = knowsWorkers
    ? breakdown({ tiers }, pods).map(({ load }, index) => tiers[index]!.concurrency && load / pods[index]!)
    : [];
  const known = {
    demands: filters.map((filter) => filter?.demand),
    scatter,
    onCpu,
    beyondCpu,
    busy,
    loadsBefore: loan.loadsBefore,
    futile: loan.futile,
    atHome: loan.atHome,
  };
  const brackets = weigh(spec, judgement, memory.brackets, known, now, tuning);
  return {
    tiers,
    demandKnown: demands.map((demand) => demand !== undefined),
    ...timing(spec, tiers, latency, reading.enough ? judgement.memory.health.time : undefined),
    boost: hidesCalls(judgement, tiers) ? tuning.boost : 1,
    predicted,
    scatter,
    memory: { filters, pools, latency, brackets },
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
function hidesCalls({ saturated, reading }: Judgement, tiers: readonly Tier[]): boolean {
  return tiers.some(
    (tier, index) => saturated[index] && tierLoad(tier) < ARRIVALS_COUNTED * reading.tiers[index]!.pods!.mean,
  );
}
