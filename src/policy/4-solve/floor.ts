/** The fewest ready replicas that a tier's bracket allows. */
import type { TierReading } from '../1-judge/reading.js';
import { busyPods } from '../1-judge/saturation.js';
import { provenOf, reachOf, SAME_LOAD, type Bracket } from '../2-estimate/bracket.js';
import type { Outlook } from '../3-forecast/outlook.js';
import type { Tuning } from '../tuning.js';
import type { Standing } from './standing.js';

export interface Floor {
  readonly count: number;
  /** The cores in use, if they are what it is for. */
  readonly cpu?: number;
  /** The calls a second that it is for, and the most that each replica may take. Undefined while nothing is proven. */
  readonly basis?: { readonly calls: number; readonly reach: number };
}

/** Whatever was proven of other calls, a tier keeps more pods than its CPU usage fills. */
export function floorOf(
  bracket: Bracket,
  outlook: Outlook,
  tier: TierReading,
  standing: Standing,
  tuning: Tuning,
): Floor | undefined {
  const floor = provenFloor(bracket, outlook, tier, standing, tuning);
  const forCpu = Math.min(standing.replicas, busyPods(tier) + 1);
  return floor && tier.cpu && floor.count < forCpu ? { count: forCpu, cpu: tier.cpu } : floor;
}

function provenFloor(
  bracket: Bracket,
  { measured, expected, needed, lately }: Outlook,
  { pods, unready }: TierReading,
  standing: Standing,
  { longestStep, roomyStep }: Tuning,
): Floor | undefined {
  const replicas = Math.floor(standing.replicas * (1 - unready));
  const proven = provenOf(bracket);
  const reach = reachOf(bracket, proven);
  if (!proven || !reach) return lately > 0 ? { count: replicas } : undefined;

  // Far from any limit that the model does not know of, the usual rate is the one to compare. The nearer the limit, the more of the headroom counts.
  const { bad, step, calls: usual = 0, good, returning } = bracket;
  const caution = reach === bad?.load ? 1 : bracket.queueFree ? 0 : 1 - step / longestStep;
  const withHeadroom = (full: number): number => expected + caution * Math.max(0, full - expected);

  // A step that is on trial is not taken back just for being one.
  const before = pods?.most ?? 0;
  const tried = standing.memory.desired === standing.replicas ? Math.min(before, 2 * replicas) : 0;
  const growth = { calls: withHeadroom(needed), reach: reachOf(bracket)! };
  const least = Math.ceil(growth.calls / growth.reach);
  if (least > Math.max(replicas, bad ? 0 : tried))
    return { count: Math.max(least, Math.floor(replicas * SAME_LOAD)), basis: growth };

  const basis = { calls: Math.max(usual, withHeadroom(lately)), reach };
  // However light the load, at most half of the replicas go in one step beyond what is proven.
  const half = before > replicas ? replicas : Math.ceil(replicas / 2);
  const count = Math.max(
    Math.ceil(basis.calls / reach),
    Math.min(half, Math.ceil(basis.calls / proven / (1 + longestStep))),
  );
  if (count * SAME_LOAD <= replicas) return { count, basis };
  const withOneLess = Math.max(usual, measured) / (replicas - 1);
  const mostForOneLess = Math.min(
    Math.max(proven * bracket.oneReplica, returning && step >= roomyStep ? good! : 0),
    bad?.load ?? Infinity,
  );
  const mayLoseOne = before <= replicas && withOneLess > reach && withOneLess <= mostForOneLess;
  return { count: replicas - Number(mayLoseOne), basis };
}
