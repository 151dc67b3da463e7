/** Finds and validates the TierAllocation in a file that may hold other objects too. */
import { KIND } from '../api/names.js';
import { tierAllocationSchema, type TierAllocation } from '../api/resource.js';
import { CommandError } from '../text/error.js';
import { listed, quoted } from '../text/format.js';
import { nearest } from '../text/suggest.js';
import { faultsError, readDocuments, validate, type YamlValue } from '../text/yaml.js';

export interface ManifestOptions {
  filename: string;
  name?: string;
}

export interface Manifest {
  resource: TierAllocation;
  /** For `faultsError`, so that a later check can point at a line too. */
  source: YamlValue;
}

/** What any document may have, before it is validated. */
interface Unchecked {
  kind?: unknown;
  metadata?: { name?: unknown; namespace?: unknown } | null;
  items?: unknown;
}

export async function readManifest(options: ManifestOptions): Promise<Manifest> {
  const documents = await readDocuments(options.filename);
  const objects = documents.flatMap(itemsOf);
  const candidates = objects.filter((object) => kindOf(object) === KIND);
  if (candidates.length === 0) throw noneFound(documents[0].file, objects);
  const source = choose(candidates, options.name);
  return { resource: validate(source, tierAllocationSchema), source };
}

function fieldsOf(object: YamlValue): Unchecked {
  return object.data ?? {};
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

function kindOf(object: YamlValue): string {
  return textOf(fieldsOf(object).kind);
}

/** The items of a list that kubectl printed, or else the document itself. */
function itemsOf(document: YamlValue): YamlValue[] {
  const { items } = fieldsOf(document);
  if (!kindOf(document).endsWith('List') || !Array.isArray(items)) return [document];
  return items.map((data: unknown, index) => ({
    file: document.file,
    data,
    lineOf: (path) => document.lineOf(['items', index, ...path]),
  }));
}

/** `namespace/name`, or the name alone if there is no namespace. */
function fullName(object: YamlValue): string {
  const { metadata } = fieldsOf(object);
  return [textOf(metadata?.namespace), textOf(metadata?.name)].filter(Boolean).join('/');
}

function choose(candidates: YamlValue[], name: string | undefined): YamlValue {
  const { file } = candidates[0]!;
  const chosen = candidates.filter((object) => name === undefined || `/${fullName(object)}`.endsWith(`/${name}`));
  if (chosen.length === 1) return chosen[0]!;
  if (chosen.length === 0) {
    throw new CommandError(`${file} has no ${KIND} named ${quoted(name!)}, only ${listed(candidates.map(fullName))}`);
  }
  const names = [...new Set(chosen.map(fullName))];
  const fix = names.length > 1 ? 'choose one with --name' : 'give each its own name';
  throw new CommandError(`${file} has ${chosen.length} ${KIND}s (${listed(names)}): ${fix}`);
}

function noneFound(file: string, objects: YamlValue[]): CommandError {
  const misspelt = objects.find((object) => nearest(kindOf(object), [KIND]));
  if (misspelt) {
    const message = `unknown kind ${quoted(kindOf(misspelt))}: did you mean "${KIND}"?`;
    return faultsError(misspelt, [{ path: ['kind'], message }]);
  }
  const kinds = [...new Set(objects.map(kindOf).filter(Boolean))];
  const found = kinds.length > 0 ? `, only ${listed(kinds)}` : '';
  return new CommandError(`${file} has no object with "kind: ${KIND}"${found}`);
}
