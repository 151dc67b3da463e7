/** Checks a value against a zod schema, and words each fault with its fix. */
import type * as z from 'zod';
import { quoted } from './format.js';
import { nearest } from './suggest.js';

export type Path = readonly PropertyKey[];

export interface Fault {
  path: Path;
  message: string;
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of fields',
  record: 'a set of fields',
};

/** The parsed value, or every fault in it. */
export function check<T>(schema: z.ZodType<T>, input: unknown): { value: T } | { faults: Fault[] } {
  // One parse does not repay the compiling of a parser.
  const result = schema.safeParse(input, { error: explain, jitless: true });
  if (result.success) return { value: result.data };
  const { issues } = result.error;
  const unknown = issues.flatMap((issue) => (issue.code === 'unrecognized_keys' ? unknownFields(issue) : []));
  // A field that is only missing because it is misspelt is one fault, not two.
  const misspelt = new Set(unknown.map(({ meant }) => meant));
  const others = issues.filter(({ code, path }) => code !== 'unrecognized_keys' && !misspelt.has(fieldName(path)));
  return { faults: [...unknown, ...others] };
}

/** A path as Kubernetes writes it: `spec.tiers[0].name`. */
export function fieldName(path: Path): string {
  return path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .replace(/^\./, '');
}

/** Only the error map can see an object's known fields, so it hands them on in the message, as a list. */
function unknownFields(issue: z.core.$ZodIssueUnrecognizedKeys): (Fault & { meant?: string })[] {
  const known = issue.message.split(', ');
  return issue.keys.map((key) => {
    const path = [...issue.path, key];
    const meant = nearest(key, known);
    if (!meant)
      return { path, message: `unknown field: remove it, or check its indentation (known here: ${issue.message})` };
    return { path, message: `unknown field: did you mean "${meant}"?`, meant: fieldName([...issue.path, meant]) };
  });
}

/** Words the faults for which the schema has no message of its own. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'unrecognized_keys':
      return Object.keys((issue.inst as z.ZodObject).shape).join(', ');
    case 'invalid_type':
      return wrongType(issue.expected, issue.input);
    case 'invalid_value':
      return wrongValue(issue.values.map(String), issue.input);
    case 'too_small':
      if (issue.origin !== 'number' && issue.minimum === 1) return 'must not be empty';
      return outOfRange(issue.inclusive ? 'at least' : 'above', issue.minimum, issue.origin);
    case 'too_big':
      return outOfRange(issue.inclusive ? 'at most' : 'below', issue.maximum, issue.origin);
    default:
      return undefined;
  }
}

function wrongType(expected: string, input: unknown): string {
  const wanted = TYPE_NAMES[expected] ?? expected;
  if (input === undefined) return `is required (${wanted})`;
  if (input === null) return `has no value: it must be ${wanted}`;
  const fault = `must be ${wanted}, not ${shown(input)}`;
  if (expected === 'string' && typeof input !== 'object') return `${fault}: put it in quotes`;
  if (expected === 'array') return `${fault}: start each item with "- "`;
  if (expected !== 'number' || typeof input !== 'string') return fault;
  return /^[\d.]+$/.test(input) ? `${fault}: remove the quotes` : `${fault}: write it like 0.5, with no unit`;
}

function wrongValue(allowed: string[], input: unknown): string {
  const wanted = allowed.length === 1 ? allowed[0]! : `one of ${allowed.join(', ')}`;
  return input === undefined ? `is required (${wanted})` : `must be ${wanted}, not ${shown(input)}`;
}

function outOfRange(relation: string, limit: number | bigint, origin: string): string {
  if (origin === 'string') return `must have ${relation} ${limit} characters`;
  return origin === 'array' ? `must have ${relation} ${limit} items` : `must be ${relation} ${limit}`;
}

function shown(input: unknown): string {
  if (typeof input === 'string') return quoted(input);
  if (typeof input === 'number' || typeof input === 'boolean') return String(input);
  if (input === null) return 'empty';
  return TYPE_NAMES[Array.isArray(input) ? 'array' : 'object']!;
}
