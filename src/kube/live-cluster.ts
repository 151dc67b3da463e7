import { hostname } from 'node:os';
import type { CoreV1Event } from '@kubernetes/client-node';
import { API_VERSION, KIND } from '../api/names.js';
import type { Status } from '../api/status.js';
import type { TargetRef } from '../api/tier.js';
import { sameIntent, toAllocation, type Allocation, type RawAllocation } from './allocation.js';
import { allocationClaim, autoscalerClaim, ClaimIndex, type Claim, type RawAutoscaler } from './claims.js';
import { FIELD_MANAGER, type KubeClient, type PatchOperation } from './client.js';
import type { Cluster, ClusterEvent, ScaleChange } from './cluster.js';
import { hasStatus } from './errors.js';
import { addressOf, ALLOCATIONS, AUTOSCALERS, collectionOf, EVENTS, keyOf } from './paths.js';
import { ScopedCache, type Scope } from './scope.js';
import type { WorkloadReading } from './workload.js';
import { Workloads } from './workloads.js';

const MAX_EVENT_LENGTH = 1024;

/** The real cluster, behind caches. `onChange` hears of each resource that comes, goes or asks for something new. */
export class LiveCluster implements Cluster {
  readonly #client: KubeClient;
  readonly #workloads: Workloads;
  readonly #claims = new ClaimIndex();
  readonly #allocations: ScopedCache<RawAllocation, Allocation>;
  readonly #caches: Pick<ScopedCache<never, unknown>, 'settled' | 'usable'>[];

  constructor(scope: Scope, labelSelector: string | undefined, onChange: (key: string) => void) {
    this.#client = scope.client;
    this.#workloads = new Workloads(scope);
    const onClaim = (_key: string, before?: Claim, after?: Claim): void => this.#claims.replace(before, after);
    this.#allocations = new ScopedCache(scope, ALLOCATIONS, {
      labelSelector,
      trim: (raw) => toAllocation(raw, this.allocation(keyOf(raw.metadata))),
      onChange: (key, before, after) => {
        if (sameIntent(before, after)) return;
        if (!labelSelector) onClaim(key, before && allocationClaim(before), after && allocationClaim(after));
        onChange(key);
      },
    });
    this.#caches = [
      this.#allocations,
      new ScopedCache<RawAutoscaler, Claim>(scope, AUTOSCALERS, { trim: autoscalerClaim, onChange: onClaim }),
    ];
    if (labelSelector) {
      // Resources of other operators can claim a workload too. Only their claims are kept.
      const trim = (raw: RawAllocation): Claim => allocationClaim(toAllocation(raw));
      this.#caches.push(new ScopedCache(scope, ALLOCATIONS, { trim, onChange: onClaim }));
    }
  }

  /** Resolves once every cache has been tried. */
  async settled(): Promise<void> {
    await Promise.all(this.#caches.map((cache) => cache.settled()));
  }

  /** Whether every cache is filled, in one namespace or in all. */
  synced(namespace?: string): boolean {
    return this.#caches.every((cache) => cache.usable(namespace));
  }

  keys(): string[] {
    return this.#allocations.keys();
  }

  allocation(key: string): Allocation | undefined {
    return this.#allocations.get(key);
  }

  async isCurrent(allocation: Allocation): Promise<boolean> {
    try {
      const address = addressOf(ALLOCATIONS, allocation.namespace, allocation.name);
      const raw: RawAllocation = await this.#client.objects.getNamespacedCustomObject(address);
      return sameIntent(allocation, toAllocation(raw, allocation));
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }

  workload(namespace: string, ref: TargetRef): Promise<WorkloadReading> {
    return this.#workloads.read(namespace, ref);
  }

  otherAutoscalers(allocation: Allocation, ref: TargetRef): string[] | undefined {
    return this.synced(allocation.namespace) ? this.#claims.otherAutoscalers(allocation, ref) : undefined;
  }

  scale(namespace: string, change: ScaleChange, dryRun: boolean): Promise<void> {
    return this.#workloads.scale(namespace, change, dryRun);
  }

  async writeStatus({ namespace, name, uid }: Allocation, status: Status): Promise<void> {
    const body: PatchOperation[] = [
      { op: 'test', path: '/metadata/uid', value: uid },
      { op: 'add', path: '/status', value: status },
    ];
    const address = addressOf(ALLOCATIONS, namespace, name);
    await this.#client.objects.patchNamespacedCustomObjectStatus({ ...address, body, fieldManager: FIELD_MANAGER });
  }

  async recordEvent({ namespace, name, uid }: Allocation, { type, reason, message }: ClusterEvent): Promise<void> {
    const now = new Date();
    const body: CoreV1Event = {
      metadata: { name: `${name.slice(0, 230).replace(/[.-]+$/, '')}.${eventSerial()}` },
      involvedObject: {
        apiVersion: API_VERSION,
        kind: KIND,
        namespace,
        name,
        uid,
      },
      type,
      reason,
      message: message.slice(0, MAX_EVENT_LENGTH),
      count: 1,
      firstTimestamp: now,
      lastTimestamp: now,
      source: { component: FIELD_MANAGER },
      reportingComponent: FIELD_MANAGER,
      reportingInstance: hostname(),
    };
    await this.#client.objects.createNamespacedCustomObject({
      ...collectionOf(EVENTS, namespace),
      body,
      fieldManager: FIELD_MANAGER,
    });
  }
}

/** The time in nanoseconds, in hexadecimal. */
function eventSerial(): string {
  return (
    BigInt(Math.round(performance.timeOrigin)) * 1_000_000n +
    BigInt(Math.round(performance.now() * 1e6))
  ).toString(16);
}
