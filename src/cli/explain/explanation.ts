/** A resource's status, in the shape that `explain -o json` prints. Durations are seconds, and instants RFC 3339. */
import { parseDuration, type Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Condition, Status, TierStatus } from '../../api/status.js';

export interface Subject {
  name: string;
  namespace: string | undefined;
  generation: number | undefined;
  paused: boolean;
  spec: Spec;
  status: Status;
}

export interface TierExplanation extends Omit<
  TierStatus,
  'heldBecause' | 'heldUntil' | 'memory' | 'serviceDemand' | 'waitTime'
> {
  serviceDemand: Seconds | undefined;
  waitTime: Seconds | undefined;
  why: string;
  until: string | undefined;
}

export interface Explanation extends Pick<
  Status,
  | 'arrivalRate'
  | 'plannedRate'
  | 'forecastRate'
  | 'dueSurge'
  | 'errorRatio'
  | 'attainment'
  | 'incident'
  | 'experiment'
  | 'lastScaleTime'
> {
  name: string;
  namespace: string | undefined;
  mode: Spec['mode'] | 'Paused';
  /** When the figures were measured, and whether that was for the present spec. */
  asOf: string | undefined;
  upToDate: boolean;
  sla: Seconds;
  percentile: number | undefined;
  /** Undefined if the response time is not observed. */
  slaMet: boolean | undefined;
  observedResponseTime: Seconds | undefined;
  /** For the ready replicas. Infinity, which JSON writes as null, if a tier is overloaded. */
  predictedResponseTime: Seconds | undefined;
  /** The conditions that do not hold. */
  problems: Pick<Condition, 'type' | 'reason' | 'message'>[];
  tiers: TierExplanation[];
}

export function explanationOf({ name, namespace, generation, paused, spec, status }: Subject): Explanation {
  const { conditions = [], tiers = [], predictedResponseTime: predicted } = status;
  const slaMet = conditions.find(({ type }) => type === 'SLAMet')?.status ?? 'Unknown';
  return {
    name,
    namespace,
    mode: paused ? 'Paused' : spec.mode,
    asOf: status.lastDecisionTime,
    upToDate: generation === undefined || generation === status.observedGeneration,
    sla: spec.sla.responseTime,
    percentile: spec.sla.percentile,
    slaMet: slaMet === 'Unknown' ? undefined : slaMet === 'True',
    observedResponseTime: parseDuration(status.observedResponseTime ?? ''),
    predictedResponseTime: predicted === undefined ? undefined : (parseDuration(predicted) ?? Infinity),
    arrivalRate: status.arrivalRate,
    plannedRate: status.plannedRate,
    forecastRate: status.forecastRate,
    dueSurge: status.dueSurge,
    errorRatio: status.errorRatio,
    attainment: status.attainment,
    incident: status.incident,
    experiment: status.experiment,
    lastScaleTime: status.lastScaleTime,
    problems: conditions
      .filter((condition) => condition.status === 'False')
      .map(({ type, reason, message }) => ({ type, reason, message })),
    tiers: tiers.map(tierExplanation),
  };
}

function tierExplanation({ heldBecause, heldUntil, memory: _memory, ...tier }: TierStatus): TierExplanation {
  const free =
    tier.desiredReplicas === undefined
      ? 'there is no decision for it'
      : tier.desiredReplicas < (tier.modelReplicas ?? 0)
        ? 'these counts already meet the SLA, though the cheapest that do have more in this tier'
        : 'this is what the model wants for the load, with headroom';
  return {
    ...tier,
    serviceDemand: parseDuration(tier.serviceDemand ?? ''),
    waitTime: parseDuration(tier.waitTime ?? ''),
    why: heldBecause ?? (tier.heldBy ? `it is held by ${tier.heldBy}` : free),
    until: heldUntil,
  };
}
