/** Finds the workloads that a user names as kubectl would. */
import type { TargetRef } from '../../api/tier.js';
import type { Inspector } from '../../kube/inspector.js';
import type { Listed } from '../../kube/inventory.js';
import { CommandError, EXIT } from '../../text/error.js';
import { quoted } from '../../text/format.js';

const DEPLOYMENT = { apiVersion: 'apps/v1', kind: 'Deployment' };
const STATEFUL_SET = { apiVersion: 'apps/v1', kind: 'StatefulSet' };

const SPELLINGS: [RegExp, Omit<TargetRef, 'name'>][] = [
  [/^(deploy|deployments?(\.apps)?)$/i, DEPLOYMENT],
  [/^(sts|statefulsets?(\.apps)?)$/i, STATEFUL_SET],
  [/^rollouts?(\.argoproj\.io)?$/i, { apiVersion: 'argoproj.io/v1alpha1', kind: 'Rollout' }],
];

/** A bare name may be a Deployment's or a StatefulSet's. */
export function candidatesFor(text: string): TargetRef[] {
  const [, type, name] = /^(?:([\w.-]+)\/)?([a-z0-9][-a-z0-9.]*)$/.exec(text) ?? [];
  if (name && type === undefined) return [DEPLOYMENT, STATEFUL_SET].map((kind) => ({ ...kind, name }));
  const known = SPELLINGS.find(([pattern]) => pattern.test(type ?? ''))?.[1];
  if (known) return [{ ...known, name: name! }];
  const [, kind, version, group] = /^([A-Z]\w*)\.(v\w+)\.(.+)$/.exec(type ?? '') ?? [];
  if (kind) return [{ apiVersion: `${group}/${version}`, kind, name: name! }];
  throw new CommandError(`${quoted(text)} names no workload: write NAME, statefulset/NAME or Kind.version.group/NAME`);
}

/** A listed workload as `candidatesFor` reads it. */
export function spelling({ kind, name }: TargetRef): string {
  return kind === 'Deployment' ? name : `${kind.toLowerCase()}/${name}`;
}

export async function findWorkload(inspector: Inspector, candidates: TargetRef[]): Promise<Listed> {
  const readings = await Promise.all(candidates.map((ref) => inspector.workload(ref)));
  const index = readings.findIndex((reading) => reading.kind === 'workload' || reading.reason !== 'TargetNotFound');
  const reading = readings[index];
  if (reading?.kind === 'workload') return { ref: candidates[index]!, workload: reading };
  const kinds = candidates.map(({ kind }) => kind).join(' or ');
  const missing = `namespace ${inspector.namespace} has no ${kinds} named ${candidates[0]!.name}: check the name and --namespace`;
  throw new CommandError(reading?.message ?? missing, EXIT.failed);
}
