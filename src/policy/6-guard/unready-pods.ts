import { percentage } from '../words.js';
import type { Bound, Case } from './guard.js';

/** Only ready pods are capacity. Where a share of the replicas stays unready, that many more are asked for. */
export function unreadyPods(
  { judgement, forecast, standings, floors, sizer, borrowing }: Case,
  index: number,
): Bound | undefined {
  const { unready } = judgement.reading.tiers[index]!;
  if (unready === 0) return undefined;
  const good = borrowing.terms.proven[index];
  const replicasFor = (rate: 'planned' | 'held'): number => {
    const known = good ? Math.ceil(forecast.tiers[index]![rate] / good) : borrowing.terms.home[index]!;
    const ready = Math.max(Math.min(sizer.optimum(rate).replicas[index]!, known), floors[index]?.count ?? 0);
    return Math.ceil(ready / (1 - unready) - 1e-9);
  };
  const why = (): string =>
    `${percentage(unready)} of its replicas stay unready, as in a rollout that is stuck, so more are run to make up for them`;
  const floor = Math.max(Math.min(standings[index]!.current, replicasFor('held')), replicasFor('planned'));
  return { heldBy: 'PodsNotReady', floor, why };
}
