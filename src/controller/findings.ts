import type { ValidAllocation } from '../kube/allocation.js';
import type { Decision } from '../policy/decide.js';
import type { Measurement } from './1-observe/measure.js';
import type { Ailment } from './1-observe/target-health.js';
import type { Target } from './1-observe/targets.js';
import type { Action } from './3-act/act.js';

/** All that one reconcile saw, decided and did. The status, the Events and the metrics are derived from it. */
export interface Findings {
  allocation: ValidAllocation;
  measurement: Measurement;
  targets: Target[];
  /** Who else scales which workload, in words; undefined if that cannot be known. */
  conflicts: string[] | undefined;
  ailments: Ailment[];
  decision: Decision;
  action: Action;
}

/** A workload's count after the action. */
export function replicasAfter({ tier, workload }: Target, { done }: Action): number | undefined {
  return done.find((change) => change.tier === tier.name)?.to ?? workload?.replicas;
}
