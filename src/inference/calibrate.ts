/** Gives each tier the wait and the pool with which the model shows the times that were observed. */
import { calleesFirst, calleesOf, hasCalls } from '../solver/graph/calls.js';
import { changed, middle, type Model, type Replay } from './replay.js';
import { median } from './statistics.js';

/** The order in which a tier's time can be judged: after those of its callees. */
export function leavesFirst({ tiers }: Model): number[] {
  return hasCalls(tiers) ? calleesFirst(calleesOf(tiers)).order : [...tiers.keys()];
}

/** The time of a tier in `hidden` leaves out the queue for its workers. */
export function withWaits(start: Model, replay: Replay, hidden: ReadonlySet<number>): Model {
  if (!hasCalls(start.tiers) && start.tiers.length > 1)
    return changed(start, 0, { waitTime: unexplained(start, replay) });
  return leavesFirst(start).reduce((model, tier) => {
    const timed = hidden.has(tier) ? changed(model, tier, { concurrency: undefined }) : model;
    return changed(model, tier, { waitTime: replay.fitWait(timed, tier) });
  }, start);
}

/** With no graph, it is not known whose time holds whose. All that the CPU does not explain is the entry point's wait. */
function unexplained(model: Model, replay: Replay): number {
  const modelled = middle(replay.times({ ...model, percentile: undefined }));
  return Math.max(0, median(replay.observed(replay.trace.tiers[0]!.time)) - modelled) || 0;
}
