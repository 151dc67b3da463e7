import type { Evidence } from '../2-estimate/evidence/evidence.js';
import { LONGEST_STEP } from '../2-estimate/evidence/step.js';
import { figure, percentage } from '../words.js';
import type { Bound, Situation } from './guard.js';

/** A smaller share of a tier is not worth a change. */
const LEAST_CHANGE = 0.03;

const whyUnproven = (): string =>
  'it has not yet been seen healthy under load, so there is no evidence for fewer replicas';

/** The most calls a second that a replica may be given; undefined before it has been seen healthy. */
export function reachOf({ proofs, room }: Evidence, index: number): number | undefined {
  const { load, step, queueFree } = proofs[index]!;
  if (load === undefined) return undefined;
  return Math.max(load * (1 + (queueFree ? Math.max(step, 0) : step)), room[index]!.harmlessLoad);
}

/** A replica is given no more calls than one has been seen to handle, plus one small step. */
export function provenLoad({ judgement, estimate, forecast, standings }: Situation, index: number): Bound | undefined {
  const { reading } = judgement;
  if (!reading.watchesUsers) return undefined;
  const { proofs, room } = estimate.memory.evidence;
  const { load, step, queueFree, calls = 0 } = proofs[index]!;
  const { measured, expected, needed, lately } = forecast.tiers[index]!;
  const { replicas, memory } = standings[index]!;
  if (load === undefined) return lately > 0 ? { heldBy: 'ProvenLoad', floor: replicas, why: whyUnproven } : undefined;

  // Far from any limit, the usual rate is the one to compare. The nearer the limit, the more of the headroom counts.
  const caution = queueFree ? 0 : Math.min(1, 1 - step / LONGEST_STEP);
  const withHeadroom = (full: number): number => expected + caution * Math.max(0, full - expected);
  const { leap } = room[index]!;
  const reach = reachOf(estimate.memory.evidence, index)!;

  const rate = Math.max(calls, withHeadroom(lately));
  let floor = Math.ceil(rate / reach);
  const afterLeap = Math.max(calls, measured) / (replicas - 1);
  const before = reading.tiers[index]!.pods?.most ?? 0;
  if (floor >= replicas && before <= replicas && afterLeap > reach && afterLeap <= leap * load) floor = replicas - 1;
  else if (floor > replicas * (1 - LEAST_CHANGE)) floor = replicas;

  // With no queue in sight, a rising load is left to prove itself, so long as it comes in steps.
  const least = Math.ceil(
    queueFree && judgement.kind === 'Healthy'
      ? measured / Math.max(reach, load * (1 + LONGEST_STEP))
      : withHeadroom(needed) / reach,
  );
  // A step that is on trial is not taken back just for being one.
  const tried = memory.desired === replicas ? Math.min(before, 2 * replicas) : 0;
  if (least > Math.max(replicas, tried)) floor = Math.max(least, Math.ceil(replicas * (1 + LEAST_CHANGE)));

  const why = (): string => {
    const beyond =
      step > 0.005 ? `may go ${percentage(step)} beyond that in one step` : 'is too near the SLA to go further';
    const needs = floor > replicas ? `${figure(Math.max(expected, measured))} calls a second need more, since ` : '';
    return `${needs}a replica has been seen healthy at up to ${figure(load)} calls a second, and ${beyond}`;
  };
  return { heldBy: 'ProvenLoad', floor, why };
}
