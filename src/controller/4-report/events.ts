/** Which Events a resource gets: one for each change of replicas, and one, not a flood, for each kind of trouble. */
import type { Seconds } from '../../api/duration.js';
import type { Condition } from '../../api/status.js';
import type { ClusterEvent } from '../../kube/cluster.js';
import type { TierChange } from '../3-act/act.js';

/** Trouble that comes and goes is reported at most this often. */
const QUIET_PERIOD: Seconds = 600;

/** "app 9 → 12: at 410 req/s, the response time falls from 181ms to 141ms (SLA 150ms)" */
export function changeEvent({ tier, from, to, why }: TierChange, applied: boolean): ClusterEvent {
  const reason = applied ? (to > from ? 'ScaledUp' : 'ScaledDown') : 'Recommended';
  return { type: 'Normal', reason, message: `${tier} ${from} → ${to}${why ? `: ${why}` : ''}` };
}

export class TroubleLog {
  readonly #warnedAt = new Map<string, Seconds>();
  #awaitingRecovery = false;

  /** A warning for each reason that is new among the false conditions, and a word when all is well again. */
  eventsFor(before: readonly Condition[], after: readonly Condition[], now: Seconds): ClusterEvent[] {
    const known = new Set(troubles(before).map(({ reason }) => reason));
    const events: ClusterEvent[] = [];
    for (const { reason, message } of troubles(after)) {
      if (known.has(reason) || now - (this.#warnedAt.get(reason) ?? -Infinity) < QUIET_PERIOD) continue;
      this.#warnedAt.set(reason, now);
      this.#awaitingRecovery = true;
      events.push({ type: 'Warning', reason, message });
    }
    if (this.#awaitingRecovery && troubles(after).length === 0) {
      this.#awaitingRecovery = false;
      events.push({ type: 'Normal', reason: 'Recovered', message: 'every condition holds again' });
    }
    return events;
  }
}

/** `Guarded` is advice about the spec. Nothing has happened, and nothing recovers. */
function troubles(conditions: readonly Condition[]): Condition[] {
  return conditions.filter(({ type, status }) => status === 'False' && type !== 'Guarded');
}
