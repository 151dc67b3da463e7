/** The series that describe one resource. A figure that is not known has no series: unknown is not zero. */
import type { Status } from '../../api/status.js';
import { shareMet } from '../../policy/1-judge/attainment.js';
import type { Signal } from '../../policy/types.js';
import { replicasAfter, type Findings } from '../findings.js';

interface Series<Read> {
  name: string;
  help: string;
  read: Read;
}

type Value = Signal | undefined;

export const RESOURCE_SERIES: Series<(findings: Findings) => Value>[] = [
  {
    name: 'sla_seconds',
    help: 'The response time to stay within.',
    read: ({ allocation }) => allocation.spec.sla.responseTime,
  },
  {
    name: 'predicted_response_time_seconds',
    help: 'What the model gives for the ready replicas at the measured rate.',
    read: ({ decision }) => decision.predictedResponseTime,
  },
  {
    name: 'observed_response_time_seconds',
    help: 'The response time as measured.',
    read: ({ measurement }) => measurement.responseTime,
  },
  {
    name: 'sla_met',
    help: '1 while the observed response time is within the SLA, and 0 while it is not.',
    read: ({ decision: { slaMet } }) =>
      slaMet && slaMet.status !== 'Unknown' ? Number(slaMet.status === 'True') : undefined,
  },
  {
    name: 'attainment_ratio',
    help: "The share of the last day's minutes that met the SLA.",
    read: ({ decision: { learned } }) => learned.attainment && shareMet(learned.attainment),
  },
  {
    name: 'error_ratio',
    help: 'The share of user requests that fail.',
    read: ({ measurement }) => measurement.errorRatio,
  },
  {
    name: 'incident',
    help: '1 during an incident, when nothing is scaled down.',
    read: ({ decision }) => Number(decision.learned.judge.incident !== undefined),
  },
  { name: 'arrival_rate', help: 'User requests a second, as measured.', read: ({ decision }) => decision.arrivalRate },
  {
    name: 'forecast_rate',
    help: 'User requests a second that are expected at the forecast horizon, with no headroom.',
    read: ({ decision }) => decision.forecastRate,
  },
  {
    name: 'forecast_horizon_seconds',
    help: 'How far ahead the forecast looks.',
    read: ({ decision }) => decision.forecastHorizon,
  },
  {
    name: 'planned_rate',
    help: 'The rate, with headroom, that the replicas are sized for.',
    read: ({ decision }) => decision.plannedRate,
  },
  { name: 'cost', help: 'The cost of the desired replicas.', read: ({ decision }) => decision.cost },
  {
    name: 'cost_lower_bound',
    help: 'No allocation that meets the SLA at the planned rate costs less.',
    read: ({ decision }) => decision.lowerBound,
  },
];

export const TIER_SERIES: Series<(findings: Findings, index: number) => Value>[] = [
  {
    name: 'current_replicas',
    help: "The count in the workload's scale subresource.",
    read: ({ targets, action }, index) => replicasAfter(targets[index]!, action),
  },
  {
    name: 'ready_replicas',
    help: "The workload's ready pods.",
    read: ({ targets }, index) => targets[index]!.workload?.readyReplicas,
  },
  {
    name: 'desired_replicas',
    help: 'The count that tierscale wants, in any mode.',
    read: ({ decision }, index) => decision.tiers[index]!.desiredReplicas,
  },
  {
    name: 'utilization_ratio',
    help: 'The busy share of the desired replicas at the measured rate.',
    read: ({ decision }, index) => decision.tiers[index]!.utilization,
  },
  {
    name: 'service_demand_seconds',
    help: 'CPU time of one call: as learned, or else as declared.',
    read: ({ decision, targets }, index) =>
      decision.learned.estimate.filters[index]?.demand ?? targets[index]!.tier.serviceDemand,
  },
  {
    name: 'model_replicas',
    help: 'The count that the model alone would run, before any guard.',
    read: ({ decision }, index) => decision.tiers[index]!.modelReplicas,
  },
  {
    name: 'borrowed_replicas',
    help: 'How many of the desired replicas are on loan, to see whether they help in an incident.',
    read: ({ decision }, index) => decision.tiers[index]!.borrowedReplicas ?? 0,
  },
];

/** What is kept of a reconcile until the next. Values follow the order of the series above. */
export interface Snapshot {
  labels: { namespace: string; name: string };
  values: Value[];
  tiers: { name: string; heldBy: string | undefined; values: Value[] }[];
  conditions: NonNullable<Status['conditions']>;
}

export function snapshotOf(
  { namespace, name }: Snapshot['labels'],
  status: Status,
  findings: Findings | undefined,
): Snapshot {
  const tiers = findings?.targets.map(({ tier }, index) => ({
    name: tier.name,
    heldBy: findings.decision.tiers[index]!.heldBy,
    values: TIER_SERIES.map(({ read }) => read(findings, index)),
  }));
  return {
    labels: { namespace, name },
    values: findings ? RESOURCE_SERIES.map(({ read }) => read(findings)) : [],
    tiers: tiers ?? [],
    conditions: status.conditions ?? [],
  };
}
