/** How far beyond its proven load a tier may be taken, given how the application is handling the present one. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { calleeTimes, callersOf } from '../../estimator/own-time.js';
import { hasCalls } from '../../solver/graph/calls.js';
import type { Judgement } from '../1-judge/judge.js';
import { USUAL_WINDOWS } from '../1-judge/level.js';
import type { Reading } from '../1-judge/reading.js';
import { smoothed } from '../smoothing.js';
import type { Tuning } from '../tuning.js';

export interface Room {
  /** The share by which the proven load may be exceeded. It is 0 when the SLA is too near. */
  readonly step: number;
  /** A load that needs no proof, since it would not fill a single worker, nor make its queue use up the slack. */
  readonly light: number;
  /** The factor on the proven load up to which one whole replica may be taken away. */
  readonly oneReplica: number;
  /** Whether CPU explains the response time, so that the model knows of every queue. */
  readonly explained: boolean;
  /** Whether its load has risen with no sign of a queue. */
  readonly queueFree: boolean;
  /** The usual time beyond what CPU explains, and the least that it has been. A rise from that is a queue. */
  readonly excess: Seconds | undefined;
  readonly calmest: Seconds;
  /** The least load that it has been seen at. A queue shows only as the load rises from there. */
  readonly lightest: number;
}

export const NO_ROOM: Room = {
  step: 0,
  light: 0,
  oneReplica: 1,
  explained: false,
  queueFree: false,
  excess: undefined,
  calmest: Infinity,
  lightest: Infinity,
};

/** What the model says of the present reading. */
export interface Fit {
  readonly scatter: number;
  /** The response time, if there were nothing but CPU to wait for. */
  readonly onCpu: Seconds | undefined;
  /** By tier, the time beyond that which a queue of its own could be part of. */
  readonly beyondCpu: readonly Seconds[];
  /** By tier, how busy its workers are, if they are known and the model gives the time that is observed. */
  readonly busy: readonly (number | undefined)[];
}

/** The SLA is taken to be this many scatters nearer than it is. */
const SCATTERS = 3;
/** A share that is too small to matter: of the time, for a queue, and of one worker, for a load. */
const LITTLE = 0.08;
/** A model gives the observed time if the two are within this factor. */
const AGREES = 1.2;

export function agree(observed: Seconds, modelled: Seconds = Infinity): boolean {
  return Math.max(observed / modelled, modelled / observed) <= AGREES;
}

/**
 * `parts` are the tiers' shares of the time on the CPU. Where tiers are timed, a tier's queue is in its own time or, if its
 * timer leaves it out, in its caller's. Otherwise it could be anywhere.
 */
export function timesBeyondCpu(spec: Spec, { time = 0, tiers }: Reading, parts: readonly Seconds[]): Seconds[] {
  const all = Math.max(
    0,
    parts.reduce((rest, part) => rest - part, time - spec.sla.fixedDelay),
  );
  if (!hasCalls(spec.tiers) || tiers.some((tier) => tier.time === undefined && tier.calls !== 0))
    return tiers.map(() => all);
  const times = tiers.map((tier) => tier.time ?? 0);
  const own = calleeTimes(spec, times).map(
    (inCallees, index) => spec.tiers[index]!.visits * (times[index]! - inCallees) - parts[index]!,
  );
  const outside = spec.sla.percentile === undefined ? time - times[0]! : all;
  return own.map((part, index) =>
    callersOf(spec, index).reduce((sum, caller) => sum + own[caller]!, index === 0 ? part + outside : part),
  );
}

/** For a healthy reading. Undefined if it cannot tell how the users are faring. */
export function roomOf(
  { sla, tiers }: Spec,
  { reading, health, elapsed }: Judgement,
  fit: Fit,
  before: Room & { readonly returning?: { readonly time: Seconds } | undefined },
  index: number,
  tuning: Tuning,
): Room | undefined {
  const { longestStep, lightLoad } = tuning;
  const { time, window } = reading;
  // Where errors are measured but time is not, nothing warns of a limit before it is reached.
  if (time === undefined)
    return reading.measuresTime || reading.errors === undefined ? undefined : { ...NO_ROOM, step: longestStep / 2 };

  const { visits } = tiers[index]!;
  const { time: callTime = time / visits, calls = 0, pods } = reading.tiers[index]!;
  const load = calls / (pods?.mean ?? 1);
  const beyondCpu = fit.beyondCpu[index] ?? 0;
  const excess =
    fit.onCpu === undefined ? before.excess : smoothed(before.excess, beyondCpu, elapsed, USUAL_WINDOWS * window);
  const calmest = Math.min(before.calmest, excess ?? Infinity);
  const queueing = Math.max(0, Math.max(beyondCpu, excess ?? 0) - calmest - fit.scatter * time);

  const slack = Math.max(0, sla.responseTime / (1 + SCATTERS * fit.scatter) - Math.max(time, health.time ?? 0));
  // With an SLA of 150ms, 90ms of slack and no queue, the step is 17%. With 50ms of slack and a queue of 40ms, it is 5%.
  const bySlack = (longestStep * slack) / (slack + tuning.queueWeight * queueing + sla.responseTime / 10);
  // At worst, all of a call's time is one queue for one worker, which may be this busy. A percentile's slack buys less.
  const meanSlack = slack * Math.min(1, (reading.tiers[0]!.time ?? Infinity) / time);
  const busiest = meanSlack / (meanSlack + 2 * (visits * callTime + queueing));
  const explained = agree(time, fit.onCpu) || agree(health.time ?? time, fit.onCpu);
  // Borrowed replicas go back in full steps for as long as the application is as quick as it was without them.
  const step =
    explained || Math.min(time, health.time ?? time) <= (1 + fit.scatter) * (before.returning?.time ?? 0)
      ? longestStep
      : Math.min(Math.max(bySlack, busiest / (load * callTime) || 0), longestStep);

  // The present load may be far below the proven one, so the step that was found there has a say too.
  const leastStep = Math.min(step, before.step);
  const byModel = Math.min(explained ? Infinity : lightLoad / (fit.busy[index] ?? Infinity), tuning.oneReplicaByModel);
  const isCalm = leastStep >= tuning.roomyStep && queueing <= LITTLE * time;
  // A tier that has borne a larger rise with no sign of a queue may be given another.
  const byCalm = isCalm ? Math.max(tuning.oneReplica, Math.min(load / before.lightest, tuning.oneReplicaAgain)) : 1;
  return {
    step,
    light: Math.min(lightLoad, Math.max(LITTLE, busiest)) / callTime || 0,
    oneReplica: leastStep >= tuning.roomyStep / 2 ? Math.max(byCalm, byModel) : 1,
    explained,
    queueFree: queueing === 0 && load >= AGREES * before.lightest,
    excess,
    calmest,
    lightest: fit.onCpu !== undefined && load > 0 ? Math.min(before.lightest, load) : before.lightest,
  };
}
