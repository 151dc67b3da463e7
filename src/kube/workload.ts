import { createHash } from 'node:crypto';
import type { V1Scale, V1StatefulSetSpec, V1StatefulSetStatus } from '@kubernetes/client-node';
import { targetName, type TargetRef } from '../api/tier.js';
import { FIELD_MANAGER, type KubeClient } from './client.js';
import { UnscalableKind } from './discovery.js';
import { hasStatus, messageOf } from './errors.js';
import type { KubeObject, ObjectAddress } from './paths.js';
import { podSize, type PodSize } from './pod-template.js';

/** Of any kind. The fields that are read have the names that a StatefulSet gives them, and any may be missing. */
export interface RawWorkload extends KubeObject {
  spec?: Partial<V1StatefulSetSpec>;
  status?: Partial<V1StatefulSetStatus>;
}

/** What a workload's own object tells beyond its scale subresource. */
export interface WorkloadDetails {
  /** Changes whenever the replica count may have. */
  revision: string;
  /** Undefined for a custom kind, which may keep its count anywhere. */
  declaredReplicas: number | undefined;
  readyReplicas: number | undefined;
  /** Pods that exist but are not ready, a rollout's extra ones included. */
  startingReplicas: number | undefined;
  /** A hash of the pod template. */
  release: string | undefined;
  pod: PodSize;
  /** The names of the pod template's containers, sidecars included. */
  containers: string[];
  /** The field manager, other than tierscale, that owns the replica count. */
  replicasManager: string | undefined;
}

export interface Workload extends Partial<Omit<WorkloadDetails, 'revision' | 'declaredReplicas'>> {
  kind: 'workload';
  replicas: number;
}

export interface TargetFault {
  kind: 'fault';
  reason: 'TargetNotFound' | 'TargetForbidden' | 'TargetNotScalable' | 'TargetUnreachable';
  message: string;
}

export type WorkloadReading = Workload | TargetFault;

export function trimWorkload(group: string, { metadata, spec, status }: RawWorkload): WorkloadDetails {
  const owner = metadata.managedFields?.find(
    ({ manager, fieldsV1 }) => manager !== FIELD_MANAGER && fieldsV1?.['f:spec']?.['f:replicas'],
  );
  const pod = spec?.template?.spec;
  const builtIn = ['apps', ''].includes(group);
  // The built-in kinds leave a zero out; other kinds may not report readiness at all.
  const readyReplicas = status?.readyReplicas ?? (builtIn ? 0 : undefined);
  return {
    revision: `${metadata.uid}/${metadata.generation ?? metadata.resourceVersion}`,
    declaredReplicas: builtIn ? spec?.replicas : undefined,
    readyReplicas,
    startingReplicas: readyReplicas === undefined ? undefined : Math.max(0, (status?.replicas ?? 0) - readyReplicas),
    // The template's annotations are left out, since a mere restart changes them.
    release: pod && createHash('sha256').update(JSON.stringify(pod)).digest('hex').slice(0, 10),
    pod: podSize(pod),
    containers: [...(pod?.containers ?? []), ...(pod?.initContainers ?? [])].flatMap(({ name }) => name ?? []),
    replicasManager: owner?.manager,
  };
}

export async function readReplicas({ objects }: KubeClient, address: ObjectAddress): Promise<number> {
  const scale: V1Scale = await objects.getNamespacedCustomObjectScale(address);
  // At zero replicas, a Scale has no `spec.replicas`.
  return scale.spec?.replicas ?? 0;
}

/** Reads a workload with no cache. Access to the scale subresource alone is enough. */
export async function fetchWorkload(client: KubeClient, address: ObjectAddress): Promise<Workload> {
  const replicas = await readReplicas(client, address);
  const raw: RawWorkload | undefined = await client.objects
    .getNamespacedCustomObject(address)
    .catch((error: unknown) => {
      if (hasStatus(error, 403)) return undefined;
      throw error;
    });
  return { kind: 'workload', replicas, ...(raw && trimWorkload(address.group, raw)) };
}

export function targetFault(ref: TargetRef, error: unknown): TargetFault {
  const fault = (reason: TargetFault['reason'], text: string): TargetFault => {
    return { kind: 'fault', reason, message: `${targetName(ref)} ${text}` };
  };
  if (error instanceof UnscalableKind) return fault('TargetNotScalable', `cannot be scaled: ${error.message}`);
  if (hasStatus(error, 404)) return fault('TargetNotFound', 'does not exist; create it or correct targetRef');
  if (hasStatus(error, 403)) return fault('TargetForbidden', `is forbidden: ${error.message}`);
  return fault('TargetUnreachable', `cannot be read: ${messageOf(error)}`);
}
