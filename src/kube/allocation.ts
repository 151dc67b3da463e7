import * as z from 'zod';
import { FORGET_ANNOTATION, PAUSED_ANNOTATION } from '../api/names.js';
import { specSchema, type Spec } from '../api/spec.js';
import { statusSchema, type Status } from '../api/status.js';
import { keyOf, type KubeObject } from './paths.js';

export interface RawAllocation extends KubeObject {
  spec?: unknown;
  status?: unknown;
}

interface Stored {
  key: string;
  namespace: string;
  name: string;
  uid: string;
  generation: number;
  createdAt: string;
  paused: boolean;
  /** The value of the forget annotation. */
  forget?: string | undefined;
  status: Status;
}

export interface ValidAllocation extends Stored {
  kind: 'valid';
  spec: Spec;
}

/** Rare: the API server checks the same rules, unless they cost too much or its CRD is from another release. */
export interface InvalidAllocation extends Stored {
  kind: 'invalid';
  problem: string;
}

/** A TierAllocation as the controller sees it. */
export type Allocation = ValidAllocation | InvalidAllocation;

/** Drops unknown fields, which a newer CRD may have filled in with defaults during an upgrade. */
function parseSpec(raw: unknown): z.ZodSafeParseResult<Spec> {
  const parsed = specSchema.safeParse(raw);
  const unknown = parsed.error?.issues.filter((issue) => issue.code === 'unrecognized_keys') ?? [];
  if (unknown.length === 0) return parsed;
  const known = structuredClone(raw) as Record<PropertyKey, unknown>;
  for (const { path, keys } of unknown) {
    const parent = path.reduce((node, step) => node[step] as typeof known, known);
    for (const key of keys) delete parent[key];
  }
  return specSchema.safeParse(known);
}

/** An `earlier` sighting of the same generation lends its spec, so that what was worked out from that still holds. */
export function toAllocation({ metadata, spec, status }: RawAllocation, earlier?: Allocation): Allocation {
  const { namespace, name, uid, generation = 0, creationTimestamp: createdAt } = metadata;
  const stored = {
    key: keyOf(metadata),
    namespace,
    name,
    uid,
    generation,
    createdAt,
    paused: metadata.annotations?.[PAUSED_ANNOTATION]?.toLowerCase() === 'true',
    forget: metadata.annotations?.[FORGET_ANNOTATION],
    status: statusSchema.safeParse(status).data ?? {},
  };
  if (earlier?.kind === 'valid' && earlier.uid === uid && earlier.generation === generation) {
    return { kind: 'valid', ...stored, spec: earlier.spec };
  }
  const parsed = parseSpec(spec);
  if (parsed.success) return { kind: 'valid', ...stored, spec: parsed.data };
  const problems = parsed.error.issues.map(({ path, message }) => `${z.core.toDotPath(['spec', ...path])}: ${message}`);
  return { kind: 'invalid', ...stored, problem: problems.slice(0, 5).join('; ') };
}

/** Whether two sightings ask the same of the controller. A change of status alone does not count. */
export function sameIntent(one: Allocation | undefined, other: Allocation | undefined): boolean {
  return (
    one?.uid === other?.uid &&
    one?.generation === other?.generation &&
    one?.paused === other?.paused &&
    one?.forget === other?.forget
  );
}
