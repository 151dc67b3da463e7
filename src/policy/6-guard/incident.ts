import { healthyCount } from '../1-judge/health.js';
import type { Bound, Case } from './guard.js';

/** In an incident nothing shrinks, but for what was borrowed in vain, and what had just shrunk goes back. */
export function incident({ spec, judgement, standings, borrowing }: Case, index: number): Bound | undefined {
  const { incident: present, health, signs } = judgement;
  if (!present) return undefined;
  const { current } = standings[index]!;
  const { loan, anchors } = borrowing.memory;
  const atHome = loan?.stage === 'Futile';
  const healthy = atHome ? (anchors[index]?.count ?? 0) : healthyCount(health.tiers[index]!);
  const kept = atHome ? Math.min(current, borrowing.terms.home[index]!) : current;
  const why = (): string => {
    const state = signs.length > 0 ? present.message : `${present.message} until a moment ago`;
    return `${state}, so ${healthy >= kept ? `its last healthy count is kept` : 'nothing is scaled down'}`;
  };
  const { window, lag } = judgement.reading;
  const until =
    signs.length === 0
      ? present.lastSeen + window + lag
      : present.quietSince && present.quietSince + spec.scaling.incidentHold;
  return { heldBy: 'Incident', floor: Math.max(healthy, kept), why, until };
}
