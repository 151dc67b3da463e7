import * as z from 'zod';
import { experimentSchema, incidentSchema, instant, memorySchema, tierMemorySchema } from './learned.js';

const condition = z.object({
  type: z
    .string()
    .describe('Ready, SLAMet, MetricsAvailable, SLAFeasible, TargetsHealthy, ScalingEffective, Guarded or Stalled.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether the condition holds.'),
  reason: z.string().describe('The cause, in one CamelCase word.'),
  message: z.string().describe('The cause, for people.'),
  lastTransitionTime: instant('When the status last changed.'),
  observedGeneration: z.int().optional().describe('The generation of the spec that the condition is about.'),
});

const tierStatus = z.object({
  name: z.string().describe("The tier's name."),
  currentReplicas: z.int().optional().describe("The count in the workload's scale subresource."),
  readyReplicas: z.int().optional().describe("The workload's ready pods."),
  desiredReplicas: z.int().optional().describe('The count that tierscale wants now.'),
  modelReplicas: z.int().optional().describe('The count that the model alone would run, with headroom.'),
  borrowedReplicas: z
    .int()
    .optional()
    .describe(
      'How many of the desired replicas are on loan: neither the model nor the last healthy state asks for them.',
    ),
  arrivalRate: z.number().optional().describe("The tier's calls a second, as measured."),
  utilization: z
    .number()
    .optional()
    .describe('The busy share of the desired replicas at the measured rate, where 1 is full.'),
  heldBy: z
    .string()
    .optional()
    .describe('The safety rule or limit that overrides the count that the model wants, if any.'),
  heldBecause: z.string().optional().describe('Why that rule applies.'),
  heldUntil: instant('When that rule stops applying, if the time is known.').optional(),
  provenLoad: z
    .number()
    .optional()
    .describe('The most calls a second for each ready replica at which the application has been healthy.'),
  serviceDemand: z.string().optional().describe('The service demand learned from CPU usage.'),
  waitTime: z.string().optional().describe("The wait that was learned from the tiers' observed times."),
  concurrency: z
    .int()
    .optional()
    .describe('The workers of one replica, as learned. Absent beside waitTime if no limit was seen.'),
  idleCores: z.number().optional().describe('The CPU that one pod uses with no traffic, as learned.'),
  cores: z.number().optional().describe("One replica's cores, if they come from the pod template."),
  burstCores: z.number().optional().describe("One replica's burstCores, if they come from the pod template."),
  cost: z.number().optional().describe("One replica's cost, if it comes from the pod template."),
  memory: tierMemorySchema
    .optional()
    .describe("What the guards remember of the tier, for the operator's own use after a restart."),
});

export const statusSchema = z.object({
  observedGeneration: z.int().optional().describe('The generation of the spec that this status is about.'),
  arrivalRate: z.number().optional().describe('User requests a second, as measured.'),
  plannedRate: z.number().optional().describe('The rate, with headroom, that the replicas are sized for.'),
  forecastRate: z.number().optional().describe('The rate that is expected by the time new pods would be ready.'),
  dueSurge: z
    .object({
      rate: z.number().describe('The user requests a second that it is expected to bring.'),
      every: z.string().describe('How often it comes: hour, day or week.'),
    })
    .optional()
    .describe('Present while replicas are being kept ready for a surge that has come at this time before.'),
  predictedResponseTime: z
    .string()
    .optional()
    .describe('The response time that the model gives for the ready replicas at the measured rate.'),
  nextResponseTime: z
    .string()
    .optional()
    .describe('The response time that the model gives for the desired replicas, once they are ready.'),
  observedResponseTime: z.string().optional().describe('The response time as measured.'),
  errorRatio: z.number().optional().describe('The share of user requests that fail, as measured.'),
  attainment: z
    .number()
    .optional()
    .describe("The share of the last day's minutes whose observed response time met the SLA."),
  lastScaleTime: instant('When tierscale last changed a count.').optional(),
  lastDecisionTime: instant('When these figures were measured.').optional(),
  incident: incidentSchema
    .optional()
    .describe('Present during an incident, when nothing is scaled down and nothing is learned.'),
  experiment: experimentSchema
    .optional()
    .describe('The loan: present from when replicas are borrowed in an incident until they have been returned.'),
  memory: memorySchema.optional().describe("What the guards remember, for the operator's own use after a restart."),
  calibration: z
    .record(z.string(), z.number())
    .optional()
    .describe('The corrections to the model that were learned from the observed response time.'),
  cost: z.number().optional().describe('The cost of the desired replicas.'),
  lowerBound: z
    .number()
    .optional()
    .describe('Proven: no allocation that meets the SLA at the planned rate costs less.'),
  algorithm: z.string().optional().describe('The algorithm that found the allocation.'),
  replicas: z.string().optional().describe("The desired replicas in the tiers' order, for display: 3/12/9."),
  tiers: z
    .array(tierStatus)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['name'] })
    .optional()
    .describe('The decision for each tier.'),
  conditions: z
    .array(condition)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe("The resource's state, in the conventions of kstatus."),
});

export type Condition = z.output<typeof condition>;
export type TierStatus = z.output<typeof tierStatus>;
export type Status = z.output<typeof statusSchema>;
