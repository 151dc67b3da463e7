import * as z from 'zod';
import { duration, matching } from './fields.js';
import { PRESETS } from './names.js';

export const metricsSchema = z.strictObject({
  preset: z.enum(PRESETS).describe('The metrics stack that measures the tiers.'),
  window: duration({ least: '1s', most: '1h', example: '1m' })
    .prefault('1m')
    .describe('The window of rate(). It must span at least two scrapes; four is safer.'),
  label: matching('^[a-zA-Z_][a-zA-Z0-9_]*$', 128, 'must be a Prometheus label name, such as job')
    .optional()
    .describe("The label that holds each tier's metricsName, if it is not the preset's usual one."),
  matchLabels: z
    .record(z.string(), z.string().max(253))
    .refine((labels) => Object.keys(labels).length <= 16, 'must have at most 16 labels')
    .meta({ maxProperties: 16 })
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
