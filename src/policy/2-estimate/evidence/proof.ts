/** What each tier has shown that it can handle, in calls a second for each ready replica. */
import type { Seconds } from '../../../api/duration.js';
import { usualCalls } from '../../1-judge/health.js';
import type { Judgement } from '../../1-judge/judge.js';
import { highest, slide, type Peaks } from '../../peaks.js';
import { smoothed } from '../../smoothing.js';
import type { Trial } from './experiment.js';
import { BLIND_STEP } from './step.js';

export interface Proof {
  /** The most at which the application has been healthy; undefined until it has been. */
  readonly load: number | undefined;
  /** The share by which that may be exceeded, going by how the application bore it. */
  readonly step: number;
  /** Whether the tier bore it with no sign of a queue that the model does not know of. */
  readonly queueFree: boolean;
  /** Not to be exceeded at all, since going further did harm. A new `release` lifts it. */
  readonly limit: { readonly load: number; readonly until: Seconds; readonly release: string | undefined } | undefined;
  /** Of `load` in the last minutes, negated, so that the peak is what was proven before the latest step. */
  readonly negatedLoads: Peaks;
  /** The tier's calls a second over the last window or so. */
  readonly calls: number | undefined;
}

export const UNPROVEN: Proof = {
  load: undefined,
  step: 0,
  queueFree: false,
  limit: undefined,
  negatedLoads: [],
  calls: undefined,
};

export const LIMIT_LIFE: Seconds = 12 * 3600;
/** Loads from these shares of the proven one tell how it copes with that: well, and a little. */
const NEAR = { close: 0.92, fair: 0.72 };
/** In windows: how long good news takes to sink in, at such loads. */
const SINKING_IN = { close: 1, fair: 10 };
/** Factors on a load that are more than noise. */
const BEYOND = 1.04;
/** In settling times: how long the harm of a step may take to show. */
const PROBATION = 2;

/** The factor by which a proven load can rise in that time. */
const MOST_GAIN = 2.5;

/** What is still taken as proven, of a load that has turned out to be too much. */
const SHARE_OF_HARMFUL = { overload: 0.55, miss: 0.8 };
/** A trial that follows a limit within this time is part of the same incident. */
const STEP_TO_TRIAL: Seconds = 900;

export type Leeway = Pick<Proof, 'step' | 'queueFree'>;

/** For a healthy reading. `leeway` is undefined if the reading cannot tell how the users are faring. */
export function withHealthyLoad(
  proof: Proof,
  { reading, elapsed }: Judgement,
  index: number,
  leeway: Leeway | undefined,
  now: Seconds,
): Proof {
  const { calls: measured, pods } = reading.tiers[index]!;
  if (measured === undefined || !pods) return proof;
  const calls = smoothed(proof.calls, measured, elapsed, reading.window / 2);
  // Pods that have just gone still served a part of the window, and one high reading proves nothing.
  const load = Math.min(calls, measured) / pods.most;
  if (!leeway || load === 0) return { ...proof, calls };
  const { step, queueFree } = leeway;
  // Even a false rate that nothing has contradicted can then do only so much harm.
  const most = MOST_GAIN * -highest(proof.negatedLoads, -(proof.load ?? Infinity));
  const proven = Math.min(Math.max(proof.load ?? 0, Math.min(load, most)), proof.limit?.load ?? Infinity);
  const share = measured / pods.mean / proven;
  const slowly = smoothed(
    proof.step,
    step,
    elapsed,
    reading.window * (share >= NEAR.close ? SINKING_IN.close : SINKING_IN.fair),
  );
  // Bad news is taken at once.
  const felt = load > BEYOND * (proof.load ?? 0) || step < proof.step ? step : slowly;
  return {
    load: proven,
    step: share >= NEAR.fair ? felt : proof.step,
    queueFree: share >= NEAR.close ? queueFree : proof.queueFree,
    limit: proof.limit,
    negatedLoads: slide(proof.negatedLoads, -proven, now, PROBATION * reading.settling),
    calls,
  };
}

/** When users begin to suffer. If the tier had just been taken beyond what was proven, that is as far as it goes. */
export function afterHarm(
  proof: Proof,
  { reading, health }: Judgement,
  index: number,
  visits: number,
  release: string | undefined,
  now: Seconds,
): Proof {
  const { calls = 0, pods } = reading.tiers[index]!;
  if (proof.load === undefined || !pods) return proof;
  const usual = proof.calls ?? usualCalls(health, index, visits) ?? 0;
  // Harm that was slow to show has let the step pass for proven.
  const earlier = usual / pods.ready > BEYOND * proof.load ? proof.load : -highest(proof.negatedLoads, -proof.load);
  // A surge does harm by being sudden. It says little about the limit, which its requests may far exceed.
  if (usual / pods.ready < BEYOND * earlier) return proof;
  const harmful = Math.max(calls, usual) / pods.ready;
  const load = Math.min(earlier + (harmful - earlier) / 4, usual / pods.ready / BEYOND);
  return { ...proof, load: earlier, negatedLoads: [], limit: { load, until: now + LIMIT_LIFE, release } };
}

/** When an experiment has ended an incident. A tier that needed more replicas for a proven load has changed. */
export function afterRecovery(
  proof: Proof,
  { firstLoads, bold, since }: Trial,
  { reading }: Judgement,
  index: number,
): Proof {
  const { load, limit } = proof;
  const { calls = 0, pods } = reading.tiers[index]!;
  const wasOurStep = limit !== undefined && since - (limit.until - LIMIT_LIFE) < STEP_TO_TRIAL;
  const [harmful, present] = [firstLoads[index] ?? load ?? 0, calls / (pods?.ready ?? 1)];
  if (load === undefined || wasOurStep || harmful > BEYOND * load || present * BEYOND > harmful) return proof;
  const kept = harmful * (bold ? SHARE_OF_HARMFUL.overload : SHARE_OF_HARMFUL.miss);
  return { ...UNPROVEN, limit, step: BLIND_STEP, load: Math.max(kept, present) };
}

/** `blameless`: the harm that set a limit since then has turned out to be none of the replicas' doing. */
export function withLapsedLimit(
  proof: Proof,
  release: string | undefined,
  blameless: Seconds | undefined,
  now: Seconds,
): Proof {
  const { limit } = proof;
  if (!limit) return proof;
  const released = release !== undefined && limit.release !== undefined && release !== limit.release;
  const lapsed = released || now >= limit.until || limit.until - LIMIT_LIFE >= (blameless ?? Infinity);
  return lapsed ? { ...proof, limit: undefined } : proof;
}
