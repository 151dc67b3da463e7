import * as z from 'zod';
import { callsSchema, NO_CALL_TO_ITSELF } from './calls.js';
import { cel, duration, matching, promql, replicaCount } from './fields.js';
import { tierMetricsSchema } from './metrics.js';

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

const BURST = {
  rule: '!has(self.cores) || !has(self.burstCores) || self.cores <= self.burstCores',
  message:
    'burstCores must not be below cores: it is the most that a replica may use, and cores is what it can count on',
  fieldPath: '.burstCores',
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
    waitTime: duration({ least: '0s', most: '1h', example: '70ms' })
      .optional()
      .describe(
        'Time that one call spends off the CPU and outside the other tiers, such as in a database or a third party. Replicas do not shorten it.',
      ),
    concurrency: z
      .int()
      .min(1)
      .max(1e6)
      .optional()
      .describe(
        'Calls that one replica serves at once: its workers or threads. A call occupies a worker through its CPU time, its wait and its own calls. Default: no limit.',
      ),
    calls: callsSchema
      .optional()
      .describe(
        'The calls that this tier makes for each call that it serves, in order. The calls must reach every tier from the first, with no cycle.',
      ),
    targetRef: targetRef.optional().describe("The workload to scale. Default: the Deployment of the tier's name."),
    visits: z
      .number()
      .positive()
      .max(1e6)
      .prefault(1)
      .describe(
        'Calls made to this tier, one after another, for each user request. May be fractional. Not allowed beside calls, which give the visits.',
      ),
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
    metrics: tierMetricsSchema
      .optional()
      .describe('Overrides spec.metrics for this tier, since one application may mix stacks.'),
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
      .describe(
        'Cores that one replica can count on: its CPU request. Default: from the pod template if spec.podResources is set, else 1.',
      ),
    burstCores: z
      .number()
      .min(0.001)
      .max(1024)
      .optional()
      .describe(
        "Cores that one replica may use when its node has room. Times follow from this, while the tier's mean CPU use stays within cores. Default: cores. With spec.podResources, in a resource that has calls, waits, pools or burstCores, or that measures CPU or response time: the pod's CPU limit, or with no limit the larger of 1 and its request.",
      ),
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
  .refine((tier) => (tier.cores ?? 0) <= (tier.burstCores ?? Infinity), { error: BURST.message, path: ['burstCores'] })
  .meta(cel(BOUNDS, BURST, NO_CALL_TO_ITSELF))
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
