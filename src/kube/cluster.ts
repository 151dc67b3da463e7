import type { Status } from '../api/status.js';
import type { TargetRef } from '../api/tier.js';
import type { Allocation } from './allocation.js';
import type { WorkloadReading } from './workload.js';

export interface ScaleChange {
  ref: TargetRef;
  from: number;
  to: number;
}

export interface ClusterEvent {
  type: 'Normal' | 'Warning';
  reason: string;
  message: string;
}

/** All that the controller needs of Kubernetes. Writes reject with an ApiError. */
export interface Cluster {
  /** From a cache, by `namespace/name`. */
  allocation(key: string): Allocation | undefined;
  /** Asks the server whether the cached resource still stands as it is. */
  isCurrent(allocation: Allocation): Promise<boolean>;
  /** Never rejects. */
  workload(namespace: string, ref: TargetRef): Promise<WorkloadReading>;
  /** The autoscalers with a better claim on the workload; undefined if that cannot be known. */
  otherAutoscalers(allocation: Allocation, ref: TargetRef): string[] | undefined;
  /** Fails with status 409 if the count is no longer `from`. A dry run only tries whether the write is allowed. */
  scale(namespace: string, change: ScaleChange, dryRun: boolean): Promise<void>;
  writeStatus(allocation: Allocation, status: Status): Promise<void>;
  recordEvent(allocation: Allocation, event: ClusterEvent): Promise<void>;
}
