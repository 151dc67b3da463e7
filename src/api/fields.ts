/**
 * Building blocks of the resource's schema. zod's refinements do not reach the CRD, so each block states its rule
 * for zod and for the API server (in CEL) side by side, with one message.
 */
import * as z from 'zod';
import { DURATION_PATTERN, parseDuration, type Seconds } from './duration.js';

const MAX_QUERY_LENGTH = 8192;

export interface CelRule {
  rule: string;
  message: string;
  fieldPath?: string;
}

/** Metadata that makes the API server enforce the rules. */
export function cel(...rules: CelRule[]): Record<string, unknown> {
  return { 'x-kubernetes-validations': rules };
}

/** Rules that span fields see parsed values, so they wait until every field has parsed. */
export const ONCE_PARSED = { when: (payload: z.core.ParsePayload): boolean => payload.issues.length === 0 };

/** A Go-style duration within the given limits, read as seconds. */
export function duration(limits: { least: string; most: string; example: string }): z.ZodType<Seconds, string> {
  const { least, most, example } = limits;
  const syntax = `must be a duration with a unit, such as ${example} (units: ns, us, ms, s, m, h)`;
  const range = `must be between ${least} and ${most}`;
  const matches = `self.matches('${DURATION_PATTERN}')`;
  return z
    .string({ error: (issue) => (issue.input === undefined ? `is required, such as ${example}` : syntax) })
    .max(32, { error: syntax, abort: true })
    .meta(
      cel(
        { rule: matches, message: syntax },
        {
          rule: `!${matches} || (duration(self) >= duration('${least}') && duration(self) <= duration('${most}'))`,
          message: range,
        },
      ),
    )
    .transform((text, context) => {
      const seconds = parseDuration(text);
      if (seconds === undefined) context.addIssue(syntax);
      else if (seconds < parseDuration(least)! || seconds > parseDuration(most)!) context.addIssue(range);
      return seconds ?? z.NEVER;
    });
}

/** Text that matches a pattern. Unlike a CRD's `pattern`, the CEL rule can say what is wanted in words. */
export function matching(pattern: string, maxLength: number, message: string): z.ZodString {
  return z
    .string({ error: (issue) => (issue.input === undefined ? undefined : message) })
    .max(maxLength, { abort: true })
    .refine((text) => new RegExp(pattern).test(text), message)
    .meta(cel({ rule: `self.matches('${pattern}')`, message }));
}

/** A PromQL expression. */
export function promql(description: string): z.ZodString {
  return z.string().min(1).max(MAX_QUERY_LENGTH).describe(description);
}

/** A count of replicas, which Kubernetes stores in 32 bits. */
export function replicaCount(): z.ZodNumber {
  return z
    .int()
    .min(1)
    .max(2 ** 31 - 1);
}
