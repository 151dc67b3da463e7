/** One comparison of the policies, with all that a reader should know about how it came about. */
import { formatDuration, type Seconds } from '../api/duration.js';
import { compare, type Comparison, type Progress } from '../simulator/compare.js';
import { problemAt } from '../simulator/problem.js';
import { paperForm } from '../solver/form.js';
import { endToEndTime } from '../solver/model.js';
import { percentileRatio } from '../solver/percentile.js';
import { amount, percent, span } from '../text/format.js';
import { gapsIn, outlineOf, traceOf, type Outline, type Recording } from '../traffic/recording.js';
import { actualOf, type Past } from './actual.js';
import type { Application, KnownSpec } from './application.js';
import { scheduleNotes, startOf } from './calendar.js';
import type { PricePeriod } from './money.js';
import { planFor, type Plan } from './plan.js';

/** Samples further apart than this hide the surges that autoscalers miss. */
const COARSE_STEP: Seconds = 120;

export interface Simulation extends Comparison {
  name: string;
  spec: KnownSpec;
  traffic: Outline;
  /** What the costs are the price for, if they are money. */
  pricePeriod: PricePeriod | undefined;
  /** The share of minutes in which the recorded response time met the SLA, if there is such a record. */
  observedAttainment: number | undefined;
  /** The Unix time of the first minute, if the replay has dates. */
  start: Seconds | undefined;
  peakRate: number;
  /** The cheapest replicas for that rate. */
  atPeak: Plan;
  /** False if no number of replicas meets the SLA. */
  reachable: boolean;
  notes: string[];
}

export interface SimulationOptions {
  /** The rate to which the recording's peak is scaled. */
  peakRate?: number;
  /** The Unix time of the first sample, in place of the recording's own. */
  start?: Seconds;
  pricePeriod?: PricePeriod;
  past?: Past;
  onProgress?: Progress;
}

export function simulate(application: Application, recording: Recording, options: SimulationOptions): Simulation {
  const traffic = outlineOf(recording);
  const peakRate = options.peakRate ?? traffic.peakRate;
  const spec: KnownSpec = { ...application.spec, sla: asMean(application.spec, peakRate), mode: 'Auto' };
  const start = startOf(spec, recording, options.start);
  const trace = { ...traceOf(recording, peakRate), start };
  const actual = options.past && actualOf(application.spec, recording, options.past, peakRate !== traffic.peakRate);
  const atPeak = planFor(spec, peakRate);
  return {
    ...compare(spec, trace, options.onProgress, actual?.replicas),
    name: application.name,
    spec,
    traffic,
    pricePeriod: options.pricePeriod ?? application.pricePeriod,
    observedAttainment: actual?.observedAttainment,
    start,
    peakRate,
    atPeak,
    reachable: atPeak.reason !== 'SLAUnreachable',
    notes: [
      ...application.notes,
      ...slaNotes(application.spec, spec),
      ...trafficNotes(recording, traffic, peakRate),
      ...scheduleNotes(spec, recording, options.start, traffic.span),
      ...(actual?.notes ?? []),
      ...peakNotes(spec, atPeak),
    ],
  };
}

/** The simulator knows only mean times, so a percentile SLA becomes the mean at which the model just meets it. */
function asMean(spec: KnownSpec, peakRate: number): KnownSpec['sla'] {
  const { sla } = spec;
  if (sla.percentile === undefined) return sla;
  const inTiers = (sla.responseTime - sla.fixedDelay) / ratioToMean(spec, peakRate);
  return { ...sla, responseTime: sla.fixedDelay + inTiers, percentile: undefined };
}

/** Beyond the paper's model the ratio depends on the replicas, and is taken at those for the peak. */
function ratioToMean(spec: KnownSpec, peakRate: number): number {
  const problem = { ...problemAt(spec, peakRate), fixedDelay: 0 };
  if (paperForm(problem)) return percentileRatio(problem.percentile, problem.tiers);
  const { feasible, tiers } = planFor(spec, peakRate);
  const replicas = tiers.map((tier) => (feasible ? tier.replicas : (tier.neededReplicas ?? Infinity)));
  return endToEndTime(problem, replicas) / endToEndTime({ ...problem, percentile: undefined }, replicas);
}

function slaNotes({ sla }: KnownSpec, simulated: KnownSpec): string[] {
  if (sla.percentile === undefined) return [];
  const mean = formatDuration(simulated.sla.responseTime);
  return [`A p${sla.percentile} of ${formatDuration(sla.responseTime)} is modelled as a mean of ${mean}.`];
}

function trafficNotes(
  recording: Recording,
  { span: whole, step, peakRate: peak }: Outline,
  peakRate: number,
): string[] {
  const notes = [...(recording.notes ?? [])];
  if (peak !== peakRate)
    notes.push(`The traffic is scaled from a peak of ${amount(peak)} req/s to ${amount(peakRate)}.`);
  if (step > COARSE_STEP) {
    notes.push(`Samples are ${span(step)} apart, so each change comes as one jump, and shorter surges are unseen.`);
  }
  const gaps = gapsIn(recording);
  if (gaps.length > 0) {
    const missing = gaps.reduce((sum, gap) => sum + gap, 0);
    const count = gaps.length === 1 ? '1 gap' : `${gaps.length} gaps`;
    notes.push(
      `No data for ${span(missing)} (${percent(missing / whole, 1)}), in ${count}: the last known rate holds.`,
    );
  }
  return notes;
}

function peakNotes(spec: KnownSpec, plan: Plan): string[] {
  if (plan.reason) return [`${plan.reason} at the peak: ${plan.message}.`];
  const idle = plan.tiers.every(({ replicas }, index) => replicas === spec.tiers[index]!.minReplicas);
  return idle
    ? ['minReplicas is enough even at the peak. To see any scaling, raise the traffic with --peak-rate.']
    : [];
}
