import * as z from 'zod';
import { cel, duration, matching, promql, replicaCount } from './fields.js';

const OBJECT_NAME = '^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$';

const targetRef = z.strictObject({
  apiVersion: matching('^([a-z0-9][-a-z0-9.]*/)?[a-z0-9]+$', 253, 'must be an API group and version, such as apps/v1')
    .prefault('apps/v1')
    .describe("The workload's API group and version."),
  kind: matching('^[A-Z][A-Za-z0-9]*$', 63, 'must be a kind, such as Deployment or StatefulSet')
    .prefault('Deployment')
    .describe("The workload's kind. Any kind with a scale subresource works."),
  name: matching(OBJECT_NAME, 253, "must be a workload's name: lower-case letters, digits, - and .").describe(
    "The workload's name, in the namespace of this resource.",
  ),
});

const BOUNDS = {
  rule: 'self.minReplicas <= self.maxReplicas',
  message: 'minReplicas must not be above maxReplicas (which defaults to 100): lower the one or raise the other',
  fieldPath: '.minReplicas',
};

export const tierSchema = z
  .strictObject({
    name: matching(OBJECT_NAME, 63, 'must be lower-case letters, digits, - and ., such as web').describe(
      'A name that is unique among the tiers.',
    ),
    serviceDemand: duration({ least: '1ns', most: '1h', example: '5ms' })
      .optional()
      .describe(
        'CPU time that one call takes. When CPU usage is measured (cpuUsage or spec.metrics), this is only a starting value and may be left out.',
      ),
    targetRef: targetRef.optional().describe("The workload to scale. Default: the Deployment of the tier's name."),
    visits: z
      .number()
      .positive()
      .max(1e6)
      .prefault(1)
      .describe('Calls made to this tier, one after another, for each user request. May be fractional.'),
    arrivalRate: z
      .strictObject({ query: promql('PromQL that gives one number: calls a second, over all replicas.') })
      .optional()
      .describe("The tier's own call rate. Default: the preset's query, or else visits × spec.arrivalRate."),
    cpuUsage: z
      .strictObject({ query: promql("PromQL that gives one number: cores in use, summed over the tier's pods.") })
      .optional()
      .describe('CPU usage, from which the service demand is learned.'),
    observedResponseTime: z
      .strictObject({
        query: promql('PromQL that gives one number, in seconds: the mean time of a call, its callees included.'),
      })
      .optional()
      .describe(
        "The tier's own response time, which shows which tier to grow when the SLA is missed. Presets write it.",
      ),
    metricsName: z
      .string()
      .min(1)
      .max(253)
      .optional()
      .describe("The name under which the metrics preset finds this tier's requests. Default: the workload's name."),
    cores: z
      .number()
      .min(0.001)
      .max(1024)
      .optional()
      .describe('Cores that one replica can use. Default: from the pod template if spec.podResources is set, else 1.'),
    cost: z
      .number()
      .min(1e-9)
      .max(1e9)
      .optional()
      .describe(
        'Cost of one replica, in any unit that all tiers share. Default: from the pod template if spec.podResources has a price, else 1.',
      ),
    minReplicas: replicaCount().prefault(1).describe('The fewest replicas.'),
    maxReplicas: replicaCount().prefault(100).describe('The most replicas.'),
    fallbackReplicas: replicaCount()
      .optional()
      .describe(
        "A floor that applies once the tier's rate has been unknown for scaling.fallbackAfter. It never lowers the count, and maxReplicas still holds.",
      ),
  })
  .refine((tier) => tier.minReplicas <= tier.maxReplicas, { error: BOUNDS.message, path: ['minReplicas'] })
  .meta(cel(BOUNDS))
  .transform((tier) => ({
    ...tier,
    targetRef: tier.targetRef ?? { apiVersion: 'apps/v1', kind: 'Deployment', name: tier.name },
  }));

export type TargetRef = z.output<typeof targetRef>;
export type Tier = z.output<typeof tierSchema>;

/** How a workload is named in messages: `Deployment/web`. */
export function targetName(ref: Pick<TargetRef, 'kind' | 'name'>): string {
  return `${ref.kind}/${ref.name}`;
}
