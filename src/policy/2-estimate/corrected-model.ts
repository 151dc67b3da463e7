/** The queueing model with the calibration applied: for comparing with the observed time, and for sizing. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { hasCalls } from '../../solver/graph/calls.js';
import type { Tier } from '../../solver/index.js';
import { endToEndTime, lowestTime } from '../../solver/model.js';
import type { Reading } from '../1-judge/reading.js';
import { UNCALIBRATED, type Calibration, type Model } from './calibration.js';
import type { LatencyRecord } from './latency.js';

const SCATTERS_OF_ROOM = 2;
/** Corrections never leave less than this share of the time that the bare model allows for queueing. */
const LEAST_QUEUEING = 1 / 3;
/** Nor does unexplained time leave less for it than this share of the time on the CPU. */
const LEAST_FOR_CPU = 0.3;

/** What is believed of a tier: as learned, or else as declared. */
export interface Figures {
  readonly serviceDemand: Seconds | undefined;
  readonly waitTime: Seconds | undefined;
  readonly concurrency: number | undefined;
}

/** The tiers as the solver takes them, at the measured rates. */
export function solverTiers(spec: Spec, reading: Reading, figures: readonly Figures[]): Tier[] {
  const isGraph = hasCalls(spec.tiers);
  return spec.tiers.map(({ name, calls, visits }, index) => ({
    name,
    arrivalRate: reading.tiers[index]!.calls ?? 0,
    serviceDemand: figures[index]!.serviceDemand ?? 0,
    waitTime: figures[index]!.waitTime,
    concurrency: figures[index]!.concurrency,
    calls,
    visits: isGraph ? 1 : visits,
    cores: reading.tiers[index]!.workload.cores,
    burstCores: reading.tiers[index]!.workload.burstCores,
    cost: reading.tiers[index]!.workload.cost,
  }));
}

/** `measured` says whose demands come from CPU usage. The others' are corrected by `demandFactor`. */
export function withDemandFactor(
  tiers: readonly Tier[],
  measured: readonly boolean[],
  { demandFactor }: Calibration,
): Tier[] {
  return tiers.map((tier, index) =>
    measured[index] ? tier : { ...tier, serviceDemand: tier.serviceDemand * demandFactor },
  );
}

export function modelOf(
  { sla: { percentile } }: Spec,
  tiers: readonly Tier[],
  measured: readonly boolean[],
  pods: readonly number[],
): Model {
  const application = (calibration: Calibration): { tiers: Tier[]; percentile: number | undefined } => ({
    tiers: withDemandFactor(tiers, measured, calibration),
    percentile,
  });
  const all = lowestTime(application(UNCALIBRATED));
  const declared = measured.includes(false) ? all - lowestTime(application({ ...UNCALIBRATED, demandFactor: 0 })) : 0;
  return {
    factor: 2 * declared > all ? 'demandFactor' : 'timeFactor',
    time: (calibration) => calibration.timeFactor * endToEndTime(application(calibration), pods),
    lowest: (calibration) => calibration.timeFactor * lowestTime(application(calibration)),
  };
}

/** The model's tiers with nothing but their CPU. */
export function cpuOnly(tiers: readonly Tier[]): Tier[] {
  return tiers.map((tier) => ({ ...tier, waitTime: undefined, concurrency: undefined }));
}

/** Cost grows without bound as the time for queueing nears zero, so the corrections together may take only so much. */
export function timing(
  { sla }: Spec,
  tiers: readonly Tier[],
  record: LatencyRecord | undefined,
  usual: Seconds = Infinity,
): { stretch: number; target: Seconds } {
  const inTiers = sla.responseTime - sla.fixedDelay;
  if (!record || inTiers <= 0) return { stretch: 1, target: sla.responseTime };
  const { calibration, unexplained = 0 } = record;
  const lowest = lowestTime({ tiers, percentile: sla.percentile });
  const most = Math.max(1, inTiers / (lowest + LEAST_QUEUEING * (inTiers - lowest)));
  // Requests that are seen to take less than the model's time with no queueing prove it wrong at once.
  const stretch = Math.min(calibration.timeFactor, most, Math.max(usual - sla.fixedDelay, lowest / 10) / lowest || 1);
  const allowed = inTiers / Math.min(1 + SCATTERS_OF_ROOM * calibration.scatter + calibration.warmUp, most / stretch);
  const least = stretch * (lowest + LEAST_FOR_CPU * lowestTime({ tiers: cpuOnly(tiers), percentile: sla.percentile }));
  // What the factors cannot explain is taken as a wait, which leaves that much less for the queues.
  const left = Math.min(allowed, Math.max(least, allowed - Math.max(0, unexplained)));
  return { stretch, target: sla.fixedDelay + left };
}
