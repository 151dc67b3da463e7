import { healthyCount } from '../1-judge/health.js';
import { figure } from '../words.js';
import type { Bound, Situation } from './guard.js';

/** A step that did harm is taken back, and is not tried again until there is a release, or for a long while. */
export function undo({ judgement, estimate, forecast, standings }: Situation, index: number): Bound | undefined {
  const { limit } = estimate.memory.evidence.proofs[index]!;
  if (!limit) return undefined;
  const { needed, lately } = forecast.tiers[index]!;
  const countFor = (rate: number): number => Math.ceil(rate / limit.load);
  const kept = Math.min(standings[index]!.current, countFor(lately));
  const restored = judgement.incident ? healthyCount(judgement.health.tiers[index]!) : 0;
  const why = (): string =>
    `the SLA was missed or errors rose above ${figure(limit.load)} calls a second for each replica, so it stays below that`;
  return { heldBy: 'Undo', floor: Math.max(countFor(needed), kept, restored), why, until: limit.until };
}
