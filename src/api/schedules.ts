/** Periods of known load, and when each begins. */
import { Cron } from 'croner';
import * as z from 'zod';
import type { Seconds } from './duration.js';
import { cel, duration, matching, ONCE_PARSED } from './fields.js';
import { parseInstant } from './instant.js';

const MAX_SCHEDULES = 50;

/** One field of a CronJob's schedule: a list of values or ranges, each with an optional step. */
function cronField(value: string): string {
  const item = `([*?]|(${value})(-(${value}))?)(/[1-9][0-9]?)?`;
  return `${item}(,${item})*`;
}

const CRON_FIELDS = [
  '[0-5]?[0-9]',
  '[01]?[0-9]|2[0-3]',
  '0?[1-9]|[12][0-9]|3[01]',
  '0?[1-9]|1[0-2]|[A-Za-z]{3}',
  '[0-7]|[A-Za-z]{3}',
];
const CRON = `^(@(hourly|daily|midnight|weekly|monthly|yearly|annually)|${CRON_FIELDS.map(cronField).join(' +')})$`;
const NOT_CRON =
  'must be a cron expression (minute, hour, day of month, month, day of week), such as "30 8 * * MON-FRI"';

/** CEL has no test for a zone, but it cannot tell the hour in one that it does not know. */
const KNOWN_ZONE = {
  rule: "self.matches('^[A-Za-z]') && self != 'Local' && timestamp('2020-01-01T00:00:00Z').getHours(self) >= 0",
  message: 'must be an IANA time zone, such as Europe/Berlin',
};
const ONE_START = {
  rule: 'has(self.start) != has(self.at)',
  message: 'needs either start (a cron expression) or at (a single time), and not both',
};

function isZone(timeZone: string): boolean {
  try {
    return /^[a-z]/i.test(timeZone) && Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function nextRun(cron: string, timezone: string, after: Seconds): Seconds {
  const next = new Cron(cron, { timezone, sloppyRanges: true }).nextRun(new Date(after * 1000));
  return next ? next.getTime() / 1000 : Infinity;
}

/** What the pattern lets through, such as an unknown month, or 30 February. */
function requireRuns(cron: string, context: z.RefinementCtx): void {
  try {
    if (nextRun(cron, 'UTC', 0) === Infinity) context.addIssue(`"${cron}" never comes: no such month has that day`);
  } catch {
    context.addIssue(NOT_CRON);
  }
}

const schedule = z
  .strictObject({
    name: z.string().min(1).max(63).describe('Names the schedule in the status and in Events.'),
    start: matching(CRON, 128, NOT_CRON)
      .superRefine(requireRuns, ONCE_PARSED)
      .optional()
      .describe("When each period starts, written as a CronJob's schedule is: 30 8 * * MON-FRI."),
    at: z
      .string()
      .max(40)
      .refine(
        (text) => z.iso.datetime({ offset: true }).safeParse(text).success,
        'must be a date and time with its offset (RFC 3339), such as 2027-11-26T09:00:00-05:00',
      )
      .meta({ format: 'date-time' })
      .optional()
      .describe('When a single period starts, in RFC 3339. It takes the place of start.'),
    duration: duration({ least: '1s', most: '744h', example: '2h' }).describe(
      'How long each period lasts, in elapsed time.',
    ),
    timeZone: z
      .string()
      .max(64)
      .refine(isZone, KNOWN_ZONE.message)
      .meta(cel(KNOWN_ZONE))
      .prefault('UTC')
      .describe('The IANA time zone in which start is read.'),
    rate: z.number().positive().max(1e12).describe('The user requests a second to be ready for.'),
  })
  .refine(({ start, at }) => (start === undefined) !== (at === undefined), ONE_START.message)
  .meta(cel(ONE_START));

export const schedulesSchema = z
  .array(schedule)
  .max(MAX_SCHEDULES)
  .superRefine((schedules, context) => {
    for (const [index, { name }] of schedules.entries()) {
      if (schedules.findIndex((other) => other.name === name) === index) continue;
      const message = `duplicate schedule name "${name}": give each schedule its own name`;
      context.addIssue({ code: 'custom', message, path: [index, 'name'] });
    }
  }, ONCE_PARSED)
  .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['name'] });

export type Schedule = z.output<typeof schedule>;

/** Time zones are slow to consult, and the answer changes only when a period ends. */
const lastAnswers = new WeakMap<Schedule, { after: Seconds; start: Seconds }>();

/**
 * The start of the first period that has not ended by `now`; Infinity if there is none. A time that the clocks skip
 * starts when they jump, and a time that they repeat starts once.
 */
export function nextPeriod(of: Schedule, now: Seconds): Seconds {
  const after = now - of.duration;
  if (of.start === undefined) {
    const start = parseInstant(of.at)!;
    return start > after ? start : Infinity;
  }
  const last = lastAnswers.get(of);
  if (last && last.after <= after && after < last.start) return last.start;
  const start = nextRun(of.start, of.timeZone, after);
  lastAnswers.set(of, { after, start });
  return start;
}
