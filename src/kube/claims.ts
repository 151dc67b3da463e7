import type { V2HorizontalPodAutoscalerSpec } from '@kubernetes/client-node';
import type { TargetRef } from '../api/tier.js';
import { KIND } from '../api/names.js';
import type { Allocation } from './allocation.js';
import { groupOf, type KubeObject } from './paths.js';

/** An autoscaler's hold on workloads. */
export interface Claim {
  /** As people would look for it: `HorizontalPodAutoscaler/web`. */
  owner: string;
  /** Of two claims on one workload, the one that sorts first wins. An HPA does not yield, so it always wins. */
  rank: string;
  targets: string[];
}

export interface RawAutoscaler extends KubeObject {
  spec: V2HorizontalPodAutoscalerSpec;
}

/** Leaves the version out, since one workload is served under all of its group's versions. */
function targetKey(namespace: string, ref: TargetRef): string {
  return `${namespace}/${groupOf(ref.apiVersion)}/${ref.kind}/${ref.name}`;
}

export function autoscalerClaim({ metadata, spec }: RawAutoscaler): Claim {
  const parent = metadata.ownerReferences?.[0];
  const { apiVersion, kind, name } = spec.scaleTargetRef;
  const ref = { apiVersion: apiVersion || 'apps/v1', kind, name };
  return {
    owner: `HorizontalPodAutoscaler/${metadata.name}${parent ? ` (of ${parent.kind}/${parent.name})` : ''}`,
    rank: '',
    targets: [targetKey(metadata.namespace, ref)],
  };
}

/** A resource in Recommend mode claims nothing. A paused one keeps its claim. */
export function allocationClaim(allocation: Allocation): Claim {
  const tiers = allocation.kind === 'valid' && allocation.spec.mode === 'Auto' ? allocation.spec.tiers : [];
  return {
    owner: `${KIND}/${allocation.name}`,
    rank: rankOf(allocation),
    targets: tiers.map((tier) => targetKey(allocation.namespace, tier.targetRef)),
  };
}

type Claimant = Pick<Allocation, 'namespace' | 'name' | 'createdAt'>;

function rankOf({ createdAt, name }: Claimant): string {
  return `${createdAt} ${name}`;
}

/** Who claims each workload. */
export class ClaimIndex {
  readonly #byTarget = new Map<string, Claim[]>();

  replace(before: Claim | undefined, after: Claim | undefined): void {
    for (const target of before?.targets ?? []) {
      const others = this.#byTarget.get(target)?.filter((claim) => claim.owner !== before!.owner) ?? [];
      if (others.length > 0) this.#byTarget.set(target, others);
      else this.#byTarget.delete(target);
    }
    for (const target of after?.targets ?? [])
      this.#byTarget.set(target, [...(this.#byTarget.get(target) ?? []), after!]);
  }

  /** The autoscalers whose claim on the workload beats the claimant's. */
  otherAutoscalers(claimant: Claimant, ref: TargetRef): string[] {
    const claims = this.#byTarget.get(targetKey(claimant.namespace, ref)) ?? [];
    return claims.filter(({ rank }) => rank < rankOf(claimant)).map(({ owner }) => owner);
  }
}
