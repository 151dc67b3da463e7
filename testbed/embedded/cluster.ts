import type { Status } from '../../src/api/status.js';
import type { TargetRef } from '../../src/api/tier.js';
import type { Allocation } from '../../src/kube/allocation.js';
import type { Cluster, ClusterEvent, ScaleChange } from '../../src/kube/cluster.js';
import type { WorkloadReading } from '../../src/kube/workload.js';

/** What stands behind the cluster's workloads, which it knows by name. */
export interface Pods {
  count(name: string): { replicas: number; readyReplicas: number };
  scale(name: string, replicas: number): void;
}

/** A cluster of one TierAllocation, in memory. */
export class EmbeddedCluster implements Cluster {
  resource: Allocation;
  /** Oldest first. */
  readonly events: ClusterEvent[] = [];
  readonly #pods: Pods;

  constructor(resource: Allocation, pods: Pods) {
    this.resource = resource;
    this.#pods = pods;
  }

  allocation(key: string): Allocation | undefined {
    return key === this.resource.key ? this.resource : undefined;
  }

  async isCurrent({ generation, paused }: Allocation): Promise<boolean> {
    return generation === this.resource.generation && paused === this.resource.paused;
  }

  async workload(_namespace: string, { name }: TargetRef): Promise<WorkloadReading> {
    const { replicas, readyReplicas } = this.#pods.count(name);
    return { kind: 'workload', replicas, readyReplicas };
  }

  otherAutoscalers(): string[] | undefined {
    return [];
  }

  async scale(_namespace: string, { ref, to }: ScaleChange, dryRun: boolean): Promise<void> {
    if (!dryRun) this.#pods.scale(ref.name, to);
  }

  async writeStatus(_allocation: Allocation, status: Status): Promise<void> {
    this.resource = { ...this.resource, status };
  }

  async recordEvent(_allocation: Allocation, event: ClusterEvent): Promise<void> {
    this.events.push(event);
  }
}
