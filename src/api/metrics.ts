import * as z from 'zod';
import { duration, matching } from './fields.js';
import { PRESETS } from './names.js';

const preset = z.enum(PRESETS);
const window = duration({ least: '1s', most: '1h', example: '1m' });
const label = matching('^[a-zA-Z_][a-zA-Z0-9_]*$', 128, 'must be a Prometheus label name, such as job');
const metric = matching(
  '^[a-zA-Z_][a-zA-Z0-9_:.]*$',
  253,
  'must be a metric name, such as http_request_duration_seconds',
);
const matchLabels = z
  .record(z.string(), z.string().max(253))
  .refine((labels) => Object.keys(labels).length <= 16, 'must have at most 16 labels')
  .meta({ maxProperties: 16 });

export const metricsSchema = z.strictObject({
  preset: preset.describe(
    'The metrics stack that measures the tiers. Prometheus is any request histogram or counter of their pods.',
  ),
  window: window.prefault('1m').describe('The window of rate(). It is widened where samples are too far apart for it.'),
  label: label
    .optional()
    .describe("The label that holds each tier's metricsName, if it is not the preset's usual one."),
  metric: metric
    .optional()
    .describe('The histogram or counter of requests, if the preset does not pick the right one by itself.'),
  matchLabels: matchLabels
    .optional()
    .describe('More labels that request series must have, such as a cluster or a namespace.'),
  cpuUsage: z.boolean().prefault(true).describe("Whether to learn service demands from cAdvisor's CPU usage."),
  observedResponseTime: z
    .boolean()
    .prefault(true)
    .describe(
      "Whether to read response times from the tiers' latency histograms. The first tier's is the end-to-end time.",
    ),
});

/** What one tier may override. A field that is left out comes from `spec.metrics`, so none has a default here. */
export const tierMetricsSchema = z.strictObject({
  preset: preset.optional().describe('The metrics stack that measures this tier.'),
  window: window.optional().describe('The window of rate() for this tier.'),
  label: label.optional().describe("The label that holds this tier's metricsName."),
  metric: metric.optional().describe("The histogram or counter of this tier's requests."),
  matchLabels: matchLabels.optional().describe("More labels that this tier's request series must have."),
  cpuUsage: z.boolean().optional().describe("Whether to learn this tier's service demand from cAdvisor's CPU usage."),
  observedResponseTime: z.boolean().optional().describe("Whether to read this tier's response time."),
});

export type Metrics = z.output<typeof metricsSchema>;

export const DEFAULT_METRICS = { window: 60, cpuUsage: true, observedResponseTime: true };

/** A tier's settings, laid over the resource's. Undefined if neither names a preset. */
export function metricsOf(spec: { metrics?: Metrics }, tier: { metrics?: Partial<Metrics> }): Metrics | undefined {
  const { preset: name, ...settings } = { ...DEFAULT_METRICS, ...spec.metrics, ...tier.metrics };
  return name && { preset: name, ...settings };
}
