import * as z from 'zod';
import { cel, duration, matching, replicaCount } from './fields.js';

const NEEDS_AMOUNT = { rule: 'has(self.replicas) || has(self.percent)', message: 'needs replicas, percent or both' };

const rateLimit = z
  .strictObject({
    replicas: replicaCount().optional().describe('The most replicas by which a tier may change in one period.'),
    percent: z
      .number()
      .positive()
      .max(10_000)
      .optional()
      .describe(
        "The most by which a tier may change in one period, as a percentage of its count at the period's start. With replicas too, the larger change is allowed.",
      ),
    period: duration({ least: '1s', most: '30m', example: '1m' })
      .prefault('1m')
      .describe('The period over which changes are added up.'),
  })
  .refine((limit) => limit.replicas !== undefined || limit.percent !== undefined, NEEDS_AMOUNT.message)
  .meta(cel(NEEDS_AMOUNT));

export const scalingSchema = z.strictObject({
  interval: duration({ least: '1s', most: '1h', example: '15s' })
    .prefault('15s')
    .describe('How often to measure and decide.'),
  headroom: matching('^(Auto|[0-9]{1,4}([.][0-9]+)?%)$', 16, 'must be Auto or a percentage, such as 20%')
    .transform((text): 'Auto' | number => (text === 'Auto' ? text : Number.parseFloat(text) / 100))
    .prefault('Auto')
    .describe(
      'Spare capacity. Auto learns how far the rate may rise before new pods are ready. A percentage, such as 20%, is a fixed margin over the measured rate.',
    ),
  learnPatterns: z
    .boolean()
    .prefault(true)
    .describe(
      'Whether Auto headroom learns what recurs by the hour, the day and the week, and has pods ready before it.',
    ),
  scaleDownDelay: duration({ least: '0s', most: '24h', example: '2m' })
    .prefault('2m')
    .describe('How long fresh data must show that replicas are not needed before they are removed.'),
  podStartupTime: duration({ least: '0s', most: '1h', example: '45s' })
    .prefault('45s')
    .describe('How long a new pod takes to serve traffic. Auto headroom looks this far ahead.'),
  scaleUpLimit: rateLimit.optional().describe('Limits how fast each tier grows. Default: no limit.'),
  scaleDownLimit: rateLimit.optional().describe('Limits how fast each tier shrinks. Default: no limit.'),
  growthLimit: z
    .number()
    .min(1)
    .max(1000)
    .prefault(3)
    .describe(
      'The most replicas that a tier may be given, as a multiple of what its measured load is known to need. It needs an observed response time or error ratio.',
    ),
  incidentHold: duration({ least: '0s', most: '24h', example: '30m' })
    .prefault('30m')
    .describe(
      'How long the last healthy counts are kept after load or CPU collapses, or errors rise, before the new level is accepted as normal. A missed SLA is never accepted.',
    ),
  fallbackAfter: duration({ least: '0s', most: '24h', example: '5m' })
    .prefault('5m')
    .describe("How long a tier's rate must be unknown before its fallbackReplicas applies."),
});

export type RateLimit = z.output<typeof rateLimit>;
