/** What the running application has shown about its limits, whatever the model says of them. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import type { Judgement } from '../../1-judge/judge.js';
import type { Observation } from '../../types.js';
import { ownRises } from './blame.js';
import { watchCalm, type Calm } from './calm.js';
import { advance, type Experiment } from './experiment.js';
import { afterRecovery, afterHarm, withHealthyLoad, withLapsedLimit, type Leeway, type Proof } from './proof.js';
import { BLIND_STEP, harmlessLoad, stepFor, stepForOneQueue } from './step.js';
import { suspectsIn } from './suspects.js';

export interface Evidence {
  readonly proofs: readonly Proof[];
  readonly room: readonly Room[];
  readonly calm: Calm | undefined;
  readonly experiment: Experiment | undefined;
  /** Whether the incident in hand has been searched for a step that caused it. */
  readonly examined: boolean;
}

/** What the last healthy reading allows a tier, besides its step. */
export interface Room {
  /** Calls a second that any replica of it could handle. */
  readonly harmlessLoad: number;
  /** The factor on its proven load up to which one whole replica may be taken away. */
  readonly leap: number;
}

export const NO_EVIDENCE: Evidence = { proofs: [], room: [], calm: undefined, experiment: undefined, examined: false };
export const NO_ROOM: Room = { harmlessLoad: 0, leap: 1 };

/** What the model says of the present reading. */
export interface Modelled {
  readonly demands: readonly (Seconds | undefined)[];
  /** By tier, the part of a request's time that its CPU explains. Undefined if that cannot be worked out. */
  readonly cpuTimes: readonly Seconds[] | undefined;
  /** By tier, its workers, if they are known and the model agrees with the observed time. */
  readonly workers: readonly (number | undefined)[];
  readonly scatter: number;
}

/** The SLA is taken to be this many scatters nearer than it is. */
const SCATTERS = 3;
/** A time is explained by CPU if it is within this factor of the model's. */
const EXPLAINED = 1.2;
/**
 * In a small tier even one replica is a large step. It may go if CPU explains the time; if a known pool would
 * still have room for a surge; or else after a calm wait, when no queue is showing.
 */
const LEAP = {
  explained: 2,
  knownPool: 1.52,
  busiestPool: 0.6,
  patient: 1.35,
  windows: 5,
  leastStep: 0.05,
  calmStep: 0.1,
  mostQueueing: 0.08,
};

/** A share of the end-to-end time, a factor on a pod's load, and a count of pods. */
const [NO_QUEUE, VARIED, TINY] = [0.02, 1.2, 2];

export function weigh(
  spec: Spec,
  observation: Observation,
  judgement: Judgement,
  before: Evidence,
  modelled: Modelled,
  now: Seconds,
): Evidence {
  const { incident, signs, reading } = judgement;
  const experiment = advance({
    experiment: before.experiment,
    spec,
    observation,
    judgement,
    demands: modelled.demands,
    now,
  });
  if (!reading.watchesUsers) return { ...before, experiment };

  const blameless = experiment?.stage === 'Futile' ? incident?.since : undefined;
  let proofs = before.proofs.map((proof, index) =>
    withLapsedLimit(proof, observation.tiers[index]!.release, blameless, now),
  );
  const ended = before.experiment;
  if (!incident && ended?.stage === 'Trying') {
    proofs = proofs.map((proof, index) => afterRecovery(proof, ended, judgement, index));
  }
  if (judgement.kind === 'Healthy')
    return { ...proven(spec, observation, judgement, proofs, before, modelled, now), experiment, examined: false };

  const suffering = signs.some(({ reason }) => reason === 'SLAMissed' || reason === 'ErrorsHigh');
  if (suffering && !before.examined && !signs.some(({ reason }) => reason === 'CPUCollapsed')) {
    const { likely } = suspectsIn(spec, judgement, modelled.demands);
    proofs = proofs.map((proof, index) =>
      likely[index]
        ? afterHarm(proof, judgement, index, spec.tiers[index]!.visits, observation.tiers[index]!.release, now)
        : proof,
    );
  }
  return { ...before, proofs, experiment, examined: incident !== undefined && (before.examined || suffering) };
}

export function agree(observed: Seconds, modelled: Seconds): boolean {
  return observed <= EXPLAINED * modelled && modelled <= EXPLAINED * observed;
}

function proven(
  spec: Spec,
  observation: Observation,
  judgement: Judgement,
  proofs: readonly Proof[],
  before: Evidence,
  { cpuTimes, workers, scatter }: Modelled,
  now: Seconds,
): Pick<Evidence, 'proofs' | 'room' | 'calm'> {
  const { reading, health } = judgement;
  const prove = (leewayOf: (index: number) => Leeway | undefined): Proof[] =>
    proofs.map((proof, index) => withHealthyLoad(proof, judgement, index, leewayOf(index), now));
  const { time } = reading;
  if (time === undefined) {
    const byErrors = observation.responseTime === 'unused' && reading.errors !== undefined;
    return {
      proofs: prove(() => (byErrors ? { step: BLIND_STEP, queueFree: false } : undefined)),
      room: before.room,
      calm: before.calm,
    };
  }

  const sla = spec.sla.responseTime;
  const slack = sla / (1 + SCATTERS * scatter) - Math.max(time, health.time ?? 0);
  const { calm, queueing } =
    cpuTimes && reading.enough
      ? watchCalm(spec, before.calm, judgement, cpuTimes)
      : { calm: before.calm, queueing: [] };
  const queueingOf = (index: number): Seconds => Math.max(0, (queueing[index] ?? 0) - scatter * time);
  const steps = spec.tiers.map(({ visits }, index) => {
    const { calls = 0, time: own, pods } = reading.tiers[index]!;
    // A queue that the tier's own metrics leave out is part of its time too.
    const total = own === undefined ? time : Math.min(time, own * visits + queueingOf(index));
    const inFlight = (calls * total) / visits / (pods?.mean ?? 1);
    return Math.max(stepFor(slack, queueingOf(index), sla), stepForOneQueue(slack / 2, total, inFlight));
  });

  const onCpu = cpuTimes?.reduce((sum, part) => sum + part, spec.sla.fixedDelay) ?? 0;
  // Two errors of the model can cancel out, so where each tier is timed, each must agree too.
  const ownTimes = ownRises(
    spec,
    reading,
    reading.tiers.map((tier) => tier.time),
  );
  const misplaced = ownTimes.reduce<Seconds>(
    (sum, own, index) => sum + Math.abs(own === undefined ? 0 : own - (cpuTimes?.[index] ?? 0)),
    0,
  );
  const allExplained = agree(time, onCpu) && misplaced < time / 2;
  const room = spec.tiers.map(({ visits }, index): Room => {
    const { time: own, pods } = reading.tiers[index]!;
    const explained = allExplained || agree((own ?? Infinity) * visits, cpuTimes?.[index] ?? 0);
    const roomInPool =
      (LEAP.busiestPool * (workers[index] ?? 0)) / (own ?? time / visits) / (proofs[index]!.load ?? Infinity);
    const byModel = explained ? LEAP.explained : Math.min(LEAP.knownPool, roomInPool);
    const isCalm =
      steps[index]! >= LEAP.calmStep &&
      queueingOf(index) <= LEAP.mostQueueing * (own === undefined ? time : own * visits) &&
      Math.min(pods?.steadyFor ?? 0, now - (health.requests?.since ?? now)) >= LEAP.windows * reading.window;
    return {
      harmlessLoad: harmlessLoad(own ?? time / visits, visits, slack / 2),
      leap: Math.max(isCalm ? LEAP.patient : 1, steps[index]! < LEAP.leastStep ? 1 : byModel),
    };
  });
  const isQueueFree = (index: number): boolean => {
    const { calls = 0, pods } = reading.tiers[index]!;
    // A queue is told from a wait by its growth, so the load must have varied. In a tiny tier it is given the chance to.
    const varied = calls / (pods?.mean ?? 1) >= VARIED * (calm?.calmest.tiers?.[index]?.load ?? Infinity);
    return (
      queueing[index] !== undefined && queueingOf(index) <= NO_QUEUE * time && (varied || (pods?.ready ?? 0) <= TINY)
    );
  };
  return { proofs: prove((index) => ({ step: steps[index]!, queueFree: isQueueFree(index) })), room, calm };
}
