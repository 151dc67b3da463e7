/** Tells queues that the model does not know of from plain waiting, by how the time has grown since it was lowest. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import type { Judgement } from '../../1-judge/judge.js';
import { USUAL_WINDOWS } from '../../1-judge/level.js';
import { smoothed } from '../../smoothing.js';
import { blameFor, ownRises } from './blame.js';

interface TierState {
  /** Calls a second for each pod. */
  readonly load: number;
  readonly time: Seconds | undefined;
  /** Its own part of a request's time, by the model. */
  readonly modelled: Seconds;
}

interface State {
  /** The end-to-end time beyond the model's. */
  readonly excess: Seconds;
  /** Undefined if only the excess was kept, as over a restart. */
  readonly tiers: readonly TierState[] | undefined;
}

export interface Calm {
  readonly usual: State | undefined;
  /** The usual state at the lightest load, or at which the excess was least. */
  readonly calmest: State;
}

/** Loads within this factor count as the same. */
const SAME_LOAD = 1.03;

/** For a healthy reading with an observed time. Gives each tier's unexplained queueing, for one user request. */
export function watchCalm(
  spec: Spec,
  before: Calm | undefined,
  { reading, elapsed }: Judgement,
  modelled: readonly Seconds[],
): { calm: Calm; queueing: Seconds[] } {
  const excess = Math.max(
    0,
    modelled.reduce((rest, part) => rest - part, reading.time!),
  );
  const follow = (mean: number | undefined, value: number): number =>
    smoothed(mean, value, elapsed, USUAL_WINDOWS * reading.window);
  const tiers = reading.tiers.map(({ calls = 0, pods, time }, index): TierState => {
    const usual = before?.usual?.tiers?.[index];
    return {
      load: follow(usual?.load, calls / (pods?.mean ?? 1)),
      time: time && follow(usual?.time, time),
      modelled: follow(usual?.modelled, modelled[index]!),
    };
  });
  const usual = { excess: follow(before?.usual?.excess, excess), tiers };

  let calmest = before?.calmest ?? usual;
  if (usual.excess < calmest.excess) calmest = usual;
  else if (calmest.tiers?.every(({ load }, index) => tiers[index]!.load <= load * SAME_LOAD)) {
    // The loads stay as they were, or a slow climb would pass unseen.
    const lightest = tiers.map((tier, index) => ({ ...tier, load: Math.min(tier.load, calmest.tiers![index]!.load) }));
    calmest = { excess: usual.excess, tiers: lightest };
  }

  const rises = reading.tiers.map(({ time }, index) => {
    const then = calmest.tiers?.[index]!.time;
    return time === undefined || then === undefined ? undefined : time - then;
  });
  const own = ownRises(spec, reading, rises).map(
    (rise, index) => rise && Math.max(0, rise - modelled[index]! + calmest.tiers![index]!.modelled),
  );
  const rise = Math.max(0, Math.max(excess, usual.excess) - calmest.excess);
  return { calm: { usual, calmest }, queueing: blameFor(spec, reading, rise, own) };
}
