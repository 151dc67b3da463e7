/** The parts of the status from which a new operator takes up where the last one left off. */
import * as z from 'zod';

export const INCIDENT_REASONS = [
  'SLAMissed',
  'Saturated',
  'ErrorsHigh',
  'LoadCollapsed',
  'CPUCollapsed',
  'TimeCollapsed',
] as const;

export const LOAN_STAGES = ['Trying', 'Futile', 'Keeping', 'Returning'] as const;
export const LOAN_VERDICTS = ['Helped', 'NoChange', 'Harmed', 'Unrelated', 'NotReady'] as const;

export function instant(description: string): z.ZodString {
  return z.string().meta({ format: 'date-time' }).describe(description);
}

const number = (description: string): z.ZodOptional<z.ZodNumber> => z.number().optional().describe(description);
const count = (description: string): z.ZodOptional<z.ZodNumber> => z.int().optional().describe(description);
const time = (description: string): z.ZodOptional<z.ZodString> => z.string().optional().describe(description);

export const incidentSchema = z.object({
  reason: z.string().describe(`The most serious symptom: ${INCIDENT_REASONS.join(', ')}.`),
  message: z.string().describe('That symptom, with its figures.'),
  since: instant('When it began.'),
  lastSeen: instant(
    'When a symptom was last seen. Present once there is none, while the incident dies down.',
  ).optional(),
  quietSince: instant(
    'When scaling.incidentHold began to count. Absent while the incident cannot be accepted as normal, as when the SLA is missed.',
  ).optional(),
});

export const experimentSchema = z.object({
  stage: z
    .string()
    .describe(
      'Trying more replicas; Futile, if they were given back; Keeping those that help, though not enough; or Returning them after the incident.',
    ),
  verdict: z
    .string()
    .optional()
    .describe(`What came of them: ${LOAN_VERDICTS.join(', ')}.`),
  readyAt: instant(
    'When the replicas on trial were ready. In stage Futile, it is present once giving them back has been judged.',
  ).optional(),
  errorRatio: number('The share of user requests that were failing when this stage began.'),
  since: instant('When this stage began.'),
  responseTime: time('The response time when it began.'),
  arrivalRate: number('The user requests a second that were being served then.'),
});

export const memorySchema = z.object({
  arrivalRate: number("The last healthy hour's lowest rate of user requests, against which a collapse is judged."),
  responseTime: time('The usual response time.'),
  errorRatio: number('The usual share of requests that fail.'),
  unexplainedTime: time('The usual time beyond what the corrected model gives.'),
  calmestExcess: time('The response time at the lightest load, less CPU time. A rise from it is taken as queueing.'),
  basis: z
    .record(z.string(), z.string())
    .optional()
    .describe(
      'Digests of the SLA, the queries and the model that the learned figures belong to, and the last value of the forget annotation.',
    ),
  marginAdjustment: number(
    "What missed minutes have added to Auto headroom's margin, or calm ones taken off, in typical forecast errors.",
  ),
  missesInHand: number(
    'The minutes that sla.attainment allowed to be missed, and that were not. Below zero if too many were.',
  ),
  doubtedSince: instant('Since when CPU usage or the response time has contradicted the rate.').optional(),
  lastMinute: instant('The last minute that is counted in minutesMet and minutesMissed.').optional(),
  minutesMet: z
    .array(z.int())
    .optional()
    .describe('The minutes within the SLA in each of the last 24 hours, oldest first.'),
  minutesMissed: z
    .array(z.int())
    .optional()
    .describe('The minutes above the SLA in each of the last 24 hours, oldest first.'),
});

export const tierMemorySchema = z.object({
  healthyReplicas: count('The last count at which the application was healthy.'),
  arrivalRate: number("The last healthy hour's lowest rate of calls."),
  cpuUsage: number("The last healthy hour's lowest CPU usage, in cores."),
  responseTime: time("The tier's usual response time."),
  hidesQueue: z.boolean().optional().describe("Whether the queue for its workers shows only in its caller's time."),
  slotScale: number(
    'The modelled time that a call occupies a worker, against the observed time. It scales the workers in the model.',
  ),
  step: number('The share by which provenLoad may be exceeded in one step.'),
  release: z.string().optional().describe('A hash of the pod template that provenLoad and the limit belong to.'),
  provenDemand: time('The service demand when provenLoad was proven.'),
  returningLoad: number(
    'While borrowed replicas are returned, the most calls a second for each at which it has been healthy since.',
  ),
  anchorReplicas: count('The last count at which it was healthy with no borrowed replicas.'),
  anchorLoad: number('The calls a second for each of those replicas.'),
  mostReplicas: count('One less than the fewest replicas that did harm.'),
  mostReplicasUntil: instant('When that is forgotten.').optional(),
  limit: number('The calls a second for each replica above which the SLA was missed or errors rose.'),
  limitSince: instant('When the limit was set.').optional(),
  limitUntil: instant('When the limit expires.').optional(),
  limitRelease: z.string().optional().describe('A hash of the pod template. The limit expires when it changes.'),
  dayHighReplicas: count(
    'The most replicas on which it has been healthy in the last day, to which an overload may go back.',
  ),
  dayHighUntil: instant('When that is forgotten.').optional(),
  experimentFrom: count('The count to go back to if the borrowed replicas do not help.'),
  experimentTo: count('The count that was last tried; 0 if nothing was borrowed for this tier.'),
});
