/** The last healthy state with no borrowed replicas, and home: that state at the present load. */
import type { Seconds } from '../../api/duration.js';
import { reachOf } from '../2-estimate/bracket.js';
import type { Situation } from '../4-solve/situation.js';

export interface Anchor {
  readonly count: number;
  /** The calls a second for each of those replicas. */
  readonly load: number;
  /** False for the first that was seen, which stands in until there has been a healthy one. */
  readonly healthy: boolean;
  /** The highest count that has been an anchor for some time in the last day. An overload may go straight back to it. */
  readonly high: { readonly count: number; readonly until: Seconds } | undefined;
}

/** In windows. What a surge left behind is gone sooner, and must not be the start for the next. */
const HIGH_AFTER = 10;

/** For a reading with no loan. New pods join the anchor only once they have been seen to do no harm. */
export function anchorAfter(
  before: Anchor | undefined,
  { judgement, now, tuning }: Situation,
  index: number,
): Anchor | undefined {
  const { calls, pods, workload } = judgement.reading.tiers[index]!;
  if (!pods || calls === undefined || (before && judgement.kind !== 'Healthy')) return before;
  const replicas = workload.replicas!;
  const count = before && (!pods.settled || pods.ready < replicas) ? Math.min(before.count, replicas) : replicas;
  let high = before?.high && now < before.high.until ? before.high : undefined;
  // After a restart, pods that have not been seen to change may still be new.
  const lasted = pods.steadyFor >= HIGH_AFTER * judgement.reading.window && (pods.steadyFor < Infinity || !high);
  if (judgement.kind === 'Healthy' && lasted && count >= (high?.count ?? 0))
    high = { count, until: now + tuning.highMemory };
  return { count, load: calls / count, healthy: judgement.kind === 'Healthy', high };
}

/** The anchor's count, raised in proportion to the measured calls, as far as the proven load does not cover them. */
export function homeOf(
  anchor: Anchor | undefined,
  { judgement, estimate, standings }: Situation,
  index: number,
): number {
  if (!anchor || judgement.doubt) return anchor?.count ?? standings[index]!.replicas;
  const bracket = estimate.memory.brackets[index]!;
  const { bad, returning } = bracket;
  const [calls = 0, load] = [
    judgement.reading.tiers[index]!.calls,
    Math.max(anchor.load, bracket.good ?? 0, reachOf(bracket) ?? 0),
  ];
  // The anchor may have been taken just after a step that has since been undone.
  const undone = bad && !returning ? Math.round(calls / bad.load) : 0;
  return Math.max(anchor.count, undone, load > 0 ? Math.round(calls / load) : 0);
}

/** The proven load. Until a new release has proven one, the anchor's stands in. Undefined if the tier has never been healthy. */
export function knownLoadOf(
  anchor: Anchor | undefined,
  { estimate, judgement }: Situation,
  index: number,
): number | undefined {
  const isKnown = anchor?.healthy && anchor.load > 0 && judgement.reading.watchesUsers;
  return estimate.memory.brackets[index]!.good ?? (isKnown ? anchor.load : undefined);
}
