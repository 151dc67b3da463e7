import { healthyCount } from '../1-judge/health.js';
import type { Bound, Situation } from './guard.js';

/** In an incident nothing shrinks, but for what an experiment added in vain, and what had just shrunk goes back. */
export function incident({ spec, judgement, estimate, standings }: Situation, index: number): Bound | undefined {
  const { incident: present, health, signs } = judgement;
  if (!present) return undefined;
  const { experiment } = estimate.memory.evidence;
  const { current } = standings[index]!;
  const healthy = healthyCount(health.tiers[index]!);
  const kept = experiment?.stage === 'Futile' ? Math.min(current, experiment.from[index]!) : current;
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
