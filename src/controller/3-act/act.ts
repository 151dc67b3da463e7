/** Writes a decision's counts, in an order that never leaves the application with less than it should have. */
import type { Allocation } from '../../kube/allocation.js';
import type { Cluster, ScaleChange } from '../../kube/cluster.js';
import type { Decision } from '../../policy/decide.js';
import type { Target } from '../1-observe/targets.js';

export interface TierChange extends ScaleChange {
  tier: string;
  why: string | undefined;
}

export interface Action {
  done: TierChange[];
  /** `change` is undefined if the failure came before any write. */
  failures: { change: TierChange | undefined; error: unknown }[];
}

/** The tiers whose desired count is not the workload's. */
export function changesOf(targets: readonly Target[], decision: Decision): TierChange[] {
  return targets.flatMap(({ tier, workload }, index) => {
    const { desiredReplicas: to, why } = decision.tiers[index]!;
    if (!workload || to === undefined || to === workload.replicas) return [];
    return { tier: tier.name, ref: tier.targetRef, from: workload.replicas, to, why };
  });
}

/**
 * The counts only meet the SLA together, so tiers shrink only once every other tier has grown, and only if all of
 * them can. `stillHolds` is asked before each step. Gives undefined if the resource has changed meanwhile. Never rejects.
 */
export async function act(
  cluster: Cluster,
  allocation: Allocation,
  changes: readonly TierChange[],
  stillHolds: () => boolean,
): Promise<Action | undefined> {
  const action: Action = { done: [], failures: [] };
  if (changes.length === 0) return action;
  try {
    // The cache may be behind, as when a watch has gone silent, and the resource paused or deleted since.
    if (!(await cluster.isCurrent(allocation))) return undefined;
  } catch (error) {
    return { done: [], failures: [{ change: undefined, error }] };
  }

  async function write(some: readonly TierChange[], dryRun: boolean): Promise<void> {
    if (!stillHolds()) return;
    const results = await Promise.allSettled(some.map((change) => cluster.scale(allocation.namespace, change, dryRun)));
    for (const [index, result] of results.entries()) {
      if (result.status === 'rejected') action.failures.push({ change: some[index], error: result.reason });
      else if (!dryRun) action.done.push(some[index]!);
    }
  }

  const shrinks = changes.filter(({ from, to }) => to < from);
  await write(
    changes.filter(({ from, to }) => to > from),
    false,
  );
  if (action.failures.length === 0 && shrinks.length > 1) await write(shrinks, true);
  if (action.failures.length === 0) await write(shrinks, false);
  return action;
}
