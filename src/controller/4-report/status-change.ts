/** How much a new status differs from the stored one, which decides how soon it is written. */
import { parseDuration } from '../../api/duration.js';
import type { Status } from '../../api/status.js';

/** `major`: a decision or a condition. `minor`: the words, or figures that have moved far. */
export type StatusChange = 'major' | 'minor' | 'none';

const RATE_DRIFT = 0.2;
/** The ordinary holds come and go with the noise in the rate. They are news only if it has moved this far. */
const RATE_DRIFT_FOR_HOLD = 0.08;
const ORDINARY_HOLDS: (string | undefined)[] = [undefined, 'ScaleDownDelay', 'SavingTooSmall'];
const LEARNED_DRIFT = 0.05;
/** In typical errors: about two missed minutes, or four hours without one. */
const MARGIN_DRIFT = 0.2;

export function changeBetween(before: Status, after: Status): StatusChange {
  if (essence(before) !== essence(after)) return 'major';
  const holds = ({ tiers = [] }: Status): string => tiers.map((tier) => tier.heldBy).join();
  const rateDrift = holds(before) === holds(after) ? RATE_DRIFT : RATE_DRIFT_FOR_HOLD;
  const differs =
    wording(before) !== wording(after) ||
    Math.abs((after.memory?.marginAdjustment ?? 0) - (before.memory?.marginAdjustment ?? 0)) > MARGIN_DRIFT ||
    drifted(liveFigures(before), liveFigures(after), rateDrift) ||
    drifted(learnedFigures(before), learnedFigures(after), LEARNED_DRIFT);
  return differs ? 'minor' : 'none';
}

function essence({
  observedGeneration,
  incident,
  experiment,
  memory: kept,
  tiers = [],
  conditions = [],
}: Status): string {
  return JSON.stringify([
    observedGeneration,
    tiers.map((tier) => [tier.name, tier.currentReplicas, tier.desiredReplicas, tier.cores, tier.cost]),
    // A new operator must find these.
    [
      incident?.since,
      incident?.quietSince,
      experiment?.since,
      kept?.doubtedSince,
      tiers.map(({ memory }) => memory?.limitUntil),
    ],
    conditions.map(({ type, status, reason }) => [type, status, reason]),
  ]);
}

function wording({ algorithm, incident, dueSurge, tiers = [], conditions = [] }: Status): string {
  const unusualHolds = tiers.map(({ heldBy }) => (ORDINARY_HOLDS.includes(heldBy) ? '' : heldBy));
  return JSON.stringify([
    algorithm,
    incident?.reason,
    dueSurge?.every,
    unusualHolds,
    tiers.map((tier) => tier.readyReplicas),
    conditions.map(({ message }) => message),
  ]);
}

function liveFigures({ arrivalRate = 0, observedResponseTime = '' }: Status): number[] {
  return [arrivalRate, parseDuration(observedResponseTime) ?? 0];
}

function learnedFigures({ tiers = [], calibration = {} }: Status): number[] {
  const corrections = Object.keys(calibration)
    .sort()
    .map((name) => calibration[name]!);
  const ofTiers = tiers.flatMap(({ serviceDemand = '', waitTime = '', concurrency = 0, provenLoad = 0 }) => [
    parseDuration(waitTime) ?? 0,
    concurrency,
    parseDuration(serviceDemand) ?? 0,
    provenLoad,
  ]);
  return [...ofTiers, ...corrections];
}

function drifted(before: number[], after: number[], share: number): boolean {
  return (
    before.length !== after.length ||
    before.some((value, index) => Math.abs(after[index]! - value) > share * Math.abs(value))
  );
}
