/** Which tiers more replicas might help, when users are suffering. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import type { Judgement } from '../../1-judge/judge.js';
import { usualCalls } from '../../1-judge/health.js';
import { servingCpu } from '../../1-judge/saturation.js';
import { blameFor, ownRises } from './blame.js';

/** A tier is suspected of a rise in the time if it can account for this share. */
const SHARE = 0.25;
/** CPU for a call that is this many times the usual, in a tier that is at least this busy, is a slower release. */
const SLOWER = { times: 1.2, busy: 0.5 };

export interface Suspects {
  /** Those that the evidence points to; all, if there is none. */
  readonly likely: readonly boolean[];
  /** Those that it does not clear. */
  readonly possible: readonly boolean[];
}

export function suspectsIn(spec: Spec, judgement: Judgement, demands: readonly (Seconds | undefined)[]): Suspects {
  const { reading, health, saturated } = judgement;
  const rise = Math.max(0, (reading.time ?? 0) - (health.time ?? 0));
  const rises = reading.tiers.map(({ time }, index) => time && time - (health.tiers[index]!.time ?? 0));
  const blame = blameFor(spec, reading, rise, ownRises(spec, reading, rises));

  // A tier that is held up has more calls in flight than usual, or as many as it has workers.
  const possible = reading.tiers.map(({ calls, time, pods }, index) => {
    const usual = health.tiers[index]!;
    if (saturated[index] || !pods || calls === undefined || time === undefined) return true;
    const inFlight = (calls * time) / pods.mean;
    const before =
      ((usualCalls(health, index, spec.tiers[index]!.visits) ?? 0) * (usual.time ?? 0)) / (usual.pods ?? 1);
    return inFlight >= Math.max(0.5, 0.8 * before) || (inFlight >= 0.2 && time > 1.3 * (usual.time ?? 0));
  });
  const shortOfCpu = reading.tiers.map((tier, index) => {
    const [used, demand] = [servingCpu(tier, demands[index]), demands[index]];
    if (saturated[index]) return true;
    if (!used || !demand || !tier.pods || !tier.calls) return false;
    return used > SLOWER.times * demand * tier.calls && used > SLOWER.busy * tier.pods.mean * tier.cores;
  });
  const likely = reading.tiers.map(
    ({ time }, index) =>
      shortOfCpu[index]! || (possible[index]! && time !== undefined && blame[index]! >= SHARE * rise),
  );
  return { likely: likely.includes(true) ? likely : possible, possible };
}
