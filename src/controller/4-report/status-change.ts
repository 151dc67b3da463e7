/** How much a new status differs from the stored one, which decides how soon it is written. */
import { parseDuration } from '../../api/duration.js';
import type { Status, TierStatus } from '../../api/status.js';

/** `major`: a decision or a condition. `minor`: the words, or figures that have moved far. */
export type StatusChange = 'major' | 'minor' | 'none';

const RATE_DRIFT = 0.2;
/** The ordinary holds come and go with the noise in the rate. They are news only if it has moved this far. */
const RATE_DRIFT_FOR_HOLD = 0.08;
const ORDINARY_HOLDS: (string | undefined)[] = [undefined, 'ScaleDownDelay', 'SavingTooSmall'];
const LEARNED_DRIFT = 0.05;
/** In typical errors: about two missed minutes, or four hours without one. */
const MARGIN_DRIFT = 0.2;

/** It is asked for every resource at every interval, so it compares in place. */
export function changeBetween(before: Status, after: Status): StatusChange {
  if (!sameEssence(before, after)) return 'major';
  return sameWording(before, after) && sameFigures(before, after) ? 'none' : 'minor';
}

function pairwise<Item>(before: Item[] = [], after: Item[] = [], same: (one: Item, other: Item) => boolean): boolean {
  return before.length === after.length && before.every((item, index) => same(item, after[index]!));
}

function sameEssence(before: Status, after: Status): boolean {
  return (
    before.observedGeneration === after.observedGeneration &&
    pairwise(
      before.tiers,
      after.tiers,
      (one, other) =>
        one.name === other.name &&
        one.currentReplicas === other.currentReplicas &&
        one.desiredReplicas === other.desiredReplicas &&
        one.cores === other.cores &&
        one.cost === other.cost &&
        one.memory?.limitUntil === other.memory?.limitUntil &&
        one.memory?.mostReplicasUntil === other.memory?.mostReplicasUntil &&
        one.memory?.release === other.memory?.release,
    ) &&
    // A new operator must find these, and each tier's limit.
    before.incident?.since === after.incident?.since &&
    before.incident?.quietSince === after.incident?.quietSince &&
    before.experiment?.since === after.experiment?.since &&
    before.experiment?.readyAt === after.experiment?.readyAt &&
    before.memory?.basis?.forget === after.memory?.basis?.forget &&
    before.memory?.doubtedSince === after.memory?.doubtedSince &&
    pairwise(
      before.conditions,
      after.conditions,
      (one, other) => one.type === other.type && one.status === other.status && one.reason === other.reason,
    )
  );
}

function sameWording(before: Status, after: Status): boolean {
  const unusualHold = ({ heldBy }: TierStatus): string | undefined => (ORDINARY_HOLDS.includes(heldBy) ? '' : heldBy);
  return (
    before.algorithm === after.algorithm &&
    before.incident?.lastSeen === after.incident?.lastSeen &&
    before.incident?.reason === after.incident?.reason &&
    before.dueSurge?.every === after.dueSurge?.every &&
    pairwise(
      before.tiers,
      after.tiers,
      (one, other) => one.readyReplicas === other.readyReplicas && unusualHold(one) === unusualHold(other),
    ) &&
    pairwise(before.conditions, after.conditions, (one, other) => one.message === other.message)
  );
}

function sameFigures(before: Status, after: Status): boolean {
  const sameHolds = pairwise(before.tiers, after.tiers, (one, other) => one.heldBy === other.heldBy);
  const rateDrift = sameHolds ? RATE_DRIFT : RATE_DRIFT_FOR_HOLD;
  const [calibrated, calibration] = [before.calibration ?? {}, after.calibration ?? {}];
  return (
    Math.abs((after.memory?.marginAdjustment ?? 0) - (before.memory?.marginAdjustment ?? 0)) <= MARGIN_DRIFT &&
    near(before.arrivalRate, after.arrivalRate, rateDrift) &&
    near(before.observedResponseTime, after.observedResponseTime, rateDrift) &&
    pairwise(
      before.tiers,
      after.tiers,
      (one, other) =>
        near(one.serviceDemand, other.serviceDemand) &&
        near(one.waitTime, other.waitTime) &&
        near(one.concurrency, other.concurrency) &&
        one.memory?.anchorReplicas === other.memory?.anchorReplicas &&
        near(one.provenLoad, other.provenLoad),
    ) &&
    Object.keys(calibrated).length === Object.keys(calibration).length &&
    Object.keys(calibrated).every((name) => near(calibrated[name], calibration[name]))
  );
}

/** Of numbers or durations. One that is missing counts as zero. */
function near(before: number | string = 0, after: number | string = 0, share: number = LEARNED_DRIFT): boolean {
  if (before === after) return true;
  const valueOf = (figure: number | string): number =>
    typeof figure === 'number' ? figure : (parseDuration(figure) ?? 0);
  const was = valueOf(before);
  return Math.abs(valueOf(after) - was) <= share * Math.abs(was);
}
