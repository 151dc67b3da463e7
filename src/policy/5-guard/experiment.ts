import type { Bound, Situation } from './guard.js';

/** Keeps the replicas that are on trial. Where none can be tried, a full tier at least stops all shrinking. */
export function experiment({ judgement, estimate, standings }: Situation, index: number): Bound | undefined {
  const { incident, saturated, reading } = judgement;
  const trial = estimate.memory.evidence.experiment;
  if (!incident || trial?.stage === 'Futile' || (!trial && !saturated.includes(true))) return undefined;
  const tried = trial?.to[index] ?? 0;
  const why = (): string => {
    if (!trial) return `${incident.message}, so nothing is scaled down`;
    return `${incident.message}, so more replicas ${tried > 0 ? 'are' : 'of another tier are'} being tried`;
  };
  const until = trial?.readyAt && trial.readyAt + reading.settling;
  return { heldBy: 'ResponseTimeHigh', floor: Math.max(tried, standings[index]!.current), why, until };
}
