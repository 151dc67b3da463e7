/** Reads YAML (or JSON) against a schema. Every fault is reported at once, with its file, line and field. */
import { isMap, isNode, isScalar, isSeq, LineCounter, parseAllDocuments, type Document, type YAMLError } from 'yaml';
import type * as z from 'zod';
import { CommandError } from './error.js';
import { check, fieldName, type Fault, type Path } from './faults.js';
import { printable } from './format.js';
import { MEBIBYTE, readText } from './read.js';

const MAX_BYTES = 8 * MEBIBYTE;
/** Enough for each of 200 tiers to merge in a few anchors, and far too few for an expansion to fill the memory. */
const MAX_ALIASES = 2000;
const MAX_FAULTS_SHOWN = 30;

const SYNTAX_FIXES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  DUPLICATE_KEY: 'remove one of the two',
  BAD_INDENT: 'check the indentation',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put a value that contains ": " in quotes',
};

/** A value from a file, which remembers where its parts were written. */
export interface YamlValue {
  file: string;
  data: unknown;
  /** The line of the field, or of its nearest parent if the field is missing. */
  lineOf(path: Path): number;
}

/** Reads a file that holds one document. */
export async function readYaml<T>(path: string, schema: z.ZodType<T>): Promise<T> {
  const [first, second] = await readDocuments(path);
  if (second) throw faultsError(second, [{ path: [], message: 'a second document: keep one, with no "---" in it' }]);
  return validate(first, schema);
}

/** Reads every document that is not empty. */
export async function readDocuments(path: string): Promise<[YamlValue, ...YamlValue[]]> {
  const { name: file, text } = await readText(path, { maxBytes: MAX_BYTES });
  const lines = new LineCounter();
  const documents = parseAllDocuments(text, {
    lineCounter: lines,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number): number => lines.linePos(offset).line;

  // What follows a document's first syntax error is mostly its echo.
  const errors = documents.flatMap((document) => document.errors.slice(0, 1));
  if (errors.length > 0) throw listError(errors.map((error) => `${file}:${lineAt(error.pos[0])}: ${notYaml(error)}`));

  const [first, ...rest] = documents
    .map((document) => ({
      file,
      data: toData(document, `${file}:${lineAt(offsetOf(document.contents, []))}`),
      lineOf: (field: Path) => lineAt(offsetOf(document.contents, field)),
    }))
    .filter(({ data }) => data !== null);
  if (!first) throw new CommandError(`${file} holds no YAML document`);
  return [first, ...rest];
}

export function validate<T>(source: YamlValue, schema: z.ZodType<T>): T {
  const result = check(schema, source.data);
  if ('faults' in result) throw faultsError(source, result.faults);
  return result.value;
}

/** One error that lists the faults in the order of their lines. */
export function faultsError(source: YamlValue, faults: readonly Fault[]): CommandError {
  return listError(
    faults
      .map(({ path, message }) => ({ line: source.lineOf(path), parts: [fieldName(path), message].filter(Boolean) }))
      .sort((a, b) => a.line - b.line)
      .map(({ line, parts }) => `${source.file}:${line}: ${parts.join(': ')}`),
  );
}

function listError(faults: string[]): CommandError {
  const shown = faults.slice(0, MAX_FAULTS_SHOWN).map(printable);
  if (faults.length === 1) return new CommandError(shown[0]!);
  if (faults.length > shown.length) shown.push(`and ${faults.length - shown.length} more`);
  return new CommandError([`${faults.length} faults`, ...shown].join('\n  '));
}

function notYaml(error: YAMLError): string {
  const fix = SYNTAX_FIXES[error.code];
  return `not valid YAML: ${error.message}${fix ? `: ${fix}` : ''}`;
}

function toData(document: Document, place: string): unknown {
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (error) {
    throw listError([`${place}: cannot expand this document: ${(error as Error).message}`]);
  }
}

function offsetOf(root: unknown, path: Path): number {
  let node = root;
  let offset = startOf(root) ?? 0;
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    offset = startOf(pair?.key ?? node) ?? offset;
  }
  return offset;
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}
