import * as z from 'zod';
import { GRAPH_RULES, requireSoundGraph, withVisits } from './calls.js';
import { cel, duration, ONCE_PARSED, promql } from './fields.js';
import { metricsOf, metricsSchema } from './metrics.js';
import type { PRESETS } from './names.js';
import { scalingSchema } from './scaling.js';
import { schedulesSchema } from './schedules.js';
import { targetName, tierSchema, type Tier } from './tier.js';

export const MAX_TIERS = 200;

const sla = z.strictObject({
  responseTime: duration({ least: '1us', most: '24h', example: '150ms' }).describe(
    'The end-to-end response time to stay within: the mean, or the percentile if one is named.',
  ),
  fixedDelay: duration({ least: '0s', most: '24h', example: '10ms' })
    .prefault('0s')
    .describe('Time spent outside the tiers, such as in the network or a managed database.'),
  attainment: z
    .number()
    .min(0.5)
    .lt(1, 'must be a share below 1, such as 0.99')
    .prefault(0.99)
    .describe(
      'The share of minutes that must meet the SLA. A higher share makes Auto headroom keep more spare capacity.',
    ),
  percentile: z
    .number()
    .min(50, 'must be a percentile from 50 up, such as 95')
    .max(99.99)
    .optional()
    .describe('Makes responseTime a bound on this percentile, such as 95, rather than on the mean.'),
});

const podResources = z.strictObject({
  cores: z
    .enum(['Requests', 'Limits'])
    .prefault('Requests')
    .describe("Whether a tier's cores are the sum of its containers' CPU requests or of their limits."),
  pricePerCore: z.number().min(0).max(1e6).optional().describe('The cost of one requested core.'),
  pricePerGiB: z.number().min(0).max(1e6).optional().describe('The cost of one requested GiB of memory.'),
});

const solver = z.strictObject({
  algorithm: z
    .enum(['Auto', 'Exact', 'FPTAS', 'Rounding', 'DynamicProgram', 'Lenstra'])
    .prefault('Auto')
    .describe('Auto finds the cheapest counts for up to three tiers, and comes within epsilon of their cost for more.'),
  epsilon: z
    .number()
    .min(0.0001)
    .max(1)
    .prefault(0.01)
    .describe('How far above the lowest possible cost an approximate answer may be: 0.01 is 1%.'),
});

/** Comparing more than 100 tiers would pass CEL's cost limit. The operator checks those, and reports InvalidSpec. */
const UNIQUE_TARGETS = {
  rule: "size(self) > 100 || [self.map(t, has(t.targetRef) ? t.targetRef.kind + '/' + t.targetRef.name : 'Deployment/' + t.name)].all(targets, targets.all(t, targets.indexOf(t) == targets.lastIndexOf(t)))",
  message: 'two tiers scale the same workload: give each tier its own target',
};
const OWN_PRESET = '(has(t.metrics) && has(t.metrics.preset))';
const PRESET_READS_CPU = `(has(self.metrics) || ${OWN_PRESET}) && (has(t.metrics) && has(t.metrics.cpuUsage) ? t.metrics.cpuUsage : !has(self.metrics) || self.metrics.cpuUsage)`;
const NEEDS_RATE = {
  rule: `has(self.arrivalRate) || has(self.metrics) || self.tiers.all(t, has(t.arrivalRate) || ${OWN_PRESET})`,
  message: 'no arrival rate: set spec.arrivalRate.query, spec.metrics.preset, or arrivalRate.query on every tier',
};
const NEEDS_DEMAND = {
  rule: `self.tiers.all(t, has(t.serviceDemand) || has(t.cpuUsage) || (${PRESET_READS_CPU}))`,
  message:
    'every tier needs a serviceDemand (such as 5ms), or a cpuUsage.query or spec.metrics.preset to learn it from',
};

function requireUnique(tiers: Tier[], context: z.RefinementCtx): void {
  const names = tiers.map((tier) => tier.name);
  const targets = tiers.map((tier) => targetName(tier.targetRef));
  for (const [index, name] of names.entries()) {
    if (names.indexOf(name) < index) {
      const message = `duplicate tier name "${name}": give each tier its own name`;
      context.addIssue({ code: 'custom', message, path: [index, 'name'] });
    } else if (targets.indexOf(targets[index]!) < index) {
      context.addIssue({ code: 'custom', message: UNIQUE_TARGETS.message, path: [index, 'targetRef'] });
    }
  }
}

export const specSchema = z
  .strictObject({
    sla: sla.describe('The response time to meet, and how often.'),
    arrivalRate: z
      .strictObject({ query: promql('PromQL that gives one number: user requests a second.') })
      .optional()
      .describe('The rate of user requests. Optional with spec.metrics, or if every tier has its own arrivalRate.'),
    observedResponseTime: z
      .strictObject({
        query: promql('PromQL that gives one number, in seconds: the mean, or the percentile if the SLA names one.'),
      })
      .optional()
      .describe(
        'The real end-to-end response time. It corrects the model, and shows whether each scale-down was safe.',
      ),
    errorRatio: z
      .strictObject({
        query: promql('PromQL that gives one number: the share of user requests that fail, from 0 to 1.'),
      })
      .optional()
      .describe(
        'Failed requests. While they are well above their usual share, nothing is scaled down. Presets write it.',
      ),
    freshness: z
      .strictObject({
        query: promql(
          'PromQL that gives the Unix time of the newest sample, such as max(timestamp(http_requests_total{service="web"})).',
        ),
        maxAge: duration({ least: '1s', most: '24h', example: '2m' })
          .prefault('2m')
          .describe('Data older than this is not trusted.'),
      })
      .optional()
      .describe("Detects stale data, which a query's result does not show by itself."),
    metrics: metricsSchema
      .optional()
      .describe(
        'Writes the queries for a known metrics stack. The first tier is taken as the entry point. A query that you write overrides the preset.',
      ),
    podResources: podResources
      .optional()
      .describe("Takes each tier's cores, and with a price its cost, from the workload's pod template."),
    tiers: z
      .array(tierSchema)
      .min(1)
      .max(MAX_TIERS)
      .superRefine(requireUnique, ONCE_PARSED)
      .superRefine(requireSoundGraph, ONCE_PARSED)
      .meta({
        'x-kubernetes-list-type': 'map',
        'x-kubernetes-list-map-keys': ['name'],
        ...cel(UNIQUE_TARGETS, ...GRAPH_RULES),
      })
      .describe(
        'The workloads that a request passes through, with unique names and unique targets. With calls, the first is the entry point.',
      )
      .transform(withVisits),
    mode: z
      .enum(['Auto', 'Recommend'])
      .prefault('Auto')
      .describe('Auto scales the workloads. Recommend publishes the decision and scales nothing.'),
    solver: solver.prefault({}).describe('How the cheapest allocation is found.'),
    scaling: scalingSchema.prefault({}).describe('When and how fast replicas change.'),
    schedules: schedulesSchema
      .optional()
      .describe('Periods of known load. Pods are ready for its rate when each starts, even while metrics are down.'),
    source: z
      .string()
      .min(1)
      .max(63)
      .prefault('default')
      .describe("Which of the operator's Prometheus sources to ask."),
  })
  .superRefine((spec, context) => {
    if (!spec.arrivalRate && !spec.metrics && !spec.tiers.every((tier) => tier.arrivalRate ?? tier.metrics?.preset)) {
      context.addIssue({ code: 'custom', message: NEEDS_RATE.message, path: ['arrivalRate'] });
    }
    for (const [index, tier] of spec.tiers.entries()) {
      if (tier.serviceDemand === undefined && !tier.cpuUsage && !metricsOf(spec, tier)?.cpuUsage) {
        context.addIssue({ code: 'custom', message: NEEDS_DEMAND.message, path: ['tiers', index, 'serviceDemand'] });
      }
    }
  }, ONCE_PARSED)
  .meta(cel(NEEDS_RATE, NEEDS_DEMAND));

/** A spec as it is written in YAML. */
export type SpecInput = z.input<typeof specSchema>;

/** A valid spec with its defaults: durations are seconds, and a fixed headroom is a fraction (20% is 0.2). */
export type Spec = z.output<typeof specSchema>;

/**
 * Whether `podResources` also gives each tier's burstCores. Counting on spare CPU means fewer replicas, so a resource
 * that only describes a chain of CPU demands, and measures nothing but its rates, is sized by its cores alone.
 */
export function burstsFromTemplate(spec: Spec): boolean {
  const tellsMore = (tier: Tier): boolean =>
    [
      tier.calls,
      tier.waitTime,
      tier.concurrency,
      tier.burstCores,
      tier.cpuUsage,
      tier.observedResponseTime,
      tier.metrics,
    ].some((field) => field !== undefined);
  return Boolean(spec.podResources && (spec.metrics || spec.observedResponseTime || spec.tiers.some(tellsMore)));
}

export type Preset = (typeof PRESETS)[number];
