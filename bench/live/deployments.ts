import type { KubeClient } from '../../src/kube/client.js';
import { hasStatus } from '../../src/kube/errors.js';
import { Informer } from '../../src/kube/informer.js';
import { collectionPath, type KubeObject } from '../../src/kube/paths.js';

/** A namespace whose tiers are told which pods are ready. */
export interface Followed {
  readonly name: string;
  readonly tiers: readonly { name: string; replicas: ReadonlyMap<string, unknown>; setReady(pods: string[]): void }[];
}

export interface Pod extends KubeObject {
  status: { conditions?: { type: string; status: string }[] };
}

interface Deployment extends KubeObject {
  spec: { replicas: number };
}

export function isReady({ metadata, status }: Pod): boolean {
  const ready = status.conditions?.find(({ type }) => type === 'Ready');
  return ready?.status === 'True' && metadata.deletionTimestamp === undefined;
}

export function onTrouble(path: string, error: unknown): void {
  // A server that has just started says 429 until its cache is filled.
  if (error && !hasStatus(error, 429)) console.error(`cannot watch ${path}:`, error);
}

/** Keeps a copy's replicas equal to the ready pods of its Deployments. The result tells how many they ask for. */
export function followDeployments(client: KubeClient, copy: Followed, signal: AbortSignal): () => number[] {
  const onChange = (): void => {
    const ready = [...pods.items.values()].filter(isReady).map(({ metadata }) => metadata);
    for (const tier of copy.tiers) {
      tier.setReady(ready.filter(({ labels }) => labels?.app === tier.name).map(({ name }) => name));
    }
  };
  const pods = new Informer<Pod, Pod>(
    client,
    { path: collectionPath({ apiVersion: 'v1', plural: 'pods' }, copy.name), trim: (pod) => pod, onChange, onTrouble },
    signal,
  );
  const path = collectionPath({ apiVersion: 'apps/v1', plural: 'deployments' }, copy.name);
  const counts = new Informer(client, { path, trim: ({ spec }: Deployment) => spec.replicas, onTrouble }, signal);
  return () => copy.tiers.map(({ name }) => counts.items.get(`${copy.name}/${name}`) ?? 0);
}
