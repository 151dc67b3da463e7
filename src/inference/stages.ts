/** How one tier makes its calls: in turn, at the same time, or without waiting. */
import type { Seconds } from '../api/duration.js';
import { mean, sum } from './statistics.js';

/** A tier's time at each point, with no holes. */
export interface Timing {
  time: Seconds[];
  /** Of one call. It may hold idle CPU, and work that the service's own timer does not see, so only half is sure. */
  cpuTime: Seconds;
}

export interface Callee extends Timing {
  /** Calls for each call of the caller's. */
  times: number;
}

/** A number is a fan-out: the calls are made in that many rounds, several at once. */
export type Manner = 'inTurn' | 'parallel' | 'async' | number;

export interface Arrangement {
  manners: Manner[];
  /** How unlikely it is, in nats. */
  surprise: number;
}

export interface Setting {
  /** The variance of a series, less what the load explains, since all times rise with it. */
  unexplained(values: number[]): number;
  /** The independent points that the times amount to. */
  points: number;
}

/**
 * What each departure from calls in turn costs: at once, and for each point, since windows that do not line up make it
 * look likelier than it is. Calls in turn need the most replicas, so they stand unless the times rule them out.
 */
const SURPRISE = {
  parallel: [1.5, 0.1],
  fanOut: [1.5, 0.1],
  async: [4, 0.8],
  tight: [2, 0.1],
  impossible: [8, 1],
} as const;

/** A caller's time may be this much below its callees', by the error of measuring them. */
const TOLERANCE = 0.03;

/** Below this share of a time, what varies is rounding. */
const RESOLUTION = 0.003;

export const WIDEST_FAN = 20;
const ROUNDS = [1, 2, 3, 4, 6, 8, 12, 20];

/** The calls that a fan-out makes at once. */
export const widthOf = (times: number, rounds: number): number => Math.min(WIDEST_FAN, Math.ceil(times / rounds - 0.1));

function mannersOf({ times }: Callee): Manner[] {
  return ['inTurn', 'parallel', 'async', ...ROUNDS.filter((rounds) => widthOf(times, rounds) >= 2)];
}

/** The mean of the slowest of several is above the largest mean. With `least`, it is taken to be just that. */
function waitFor(
  callees: readonly Callee[],
  manners: readonly Manner[],
  timeOf: (callee: Callee) => Seconds,
  least: boolean,
): Seconds {
  let inTurn = 0;
  let longest = 0;
  let cubes = 0;
  for (let index = 0; index < callees.length; index++) {
    const callee = callees[index]!;
    const manner = manners[index]!;
    const time = callee.times * timeOf(callee);
    if (manner === 'inTurn') inTurn += time;
    else if (manner === 'parallel') {
      longest = Math.max(longest, time);
      cubes += time * time * time;
    } else if (manner !== 'async') {
      const width = widthOf(callee.times, manner);
      inTurn += (time / width) * (least ? 1 : 1 + (0.2 * Math.log(width)) / Math.sqrt(manner));
    }
  }
  return inTurn + (least ? longest : Math.cbrt(cubes));
}

/** With the right callees taken away, what is left of a tier's time varies least. */
function surpriseOf(
  caller: Timing,
  callees: readonly Callee[],
  manners: readonly Manner[],
  setting: Setting,
  means: Map<Timing, Seconds>,
): number {
  const cost = ([once, each]: readonly [number, number]): number => once + each * setting.points;
  const count = (wanted: (manner: Manner) => boolean): number => manners.filter(wanted).length;
  const parallel = count((manner) => manner === 'parallel');
  if (parallel === 1) return Infinity;
  const whole = means.get(caller)!;
  const own = caller.time.map((time, at) => time - waitFor(callees, manners, (callee) => callee.time[at]!, false));
  const ownMean = sum(own) / own.length;
  const excess = (waitFor(callees, manners, (callee) => means.get(callee)!, true) + caller.cpuTime / 2) / whole - 1;
  return (
    (setting.points / 2) * Math.log(setting.unexplained(own) / whole ** 2 + RESOLUTION ** 2) +
    Math.max(0, parallel - 1) * cost(SURPRISE.parallel) +
    count((manner) => typeof manner === 'number') * cost(SURPRISE.fanOut) +
    count((manner) => manner === 'async') * cost(SURPRISE.async) +
    (excess > TOLERANCE ? cost(SURPRISE.impossible) + 50 * excess : 0) +
    (ownMean < caller.cpuTime - TOLERANCE * whole ? cost(SURPRISE.tight) : 0) +
    // Of two that fit, the one that explains more of the time is likelier.
    (manners.some((manner) => manner !== 'inTurn') ? Math.abs(ownMean) / whole : 0)
  );
}

/** Tries the slowest few in parallel, and then changes one call at a time. */
export function arrange(caller: Timing, callees: readonly Callee[], setting: Setting): Arrangement {
  const means = new Map([caller, ...callees].map((one) => [one, mean(one.time)]));
  const judged = (manners: Manner[]): Arrangement => ({
    manners,
    surprise: surpriseOf(caller, callees, manners, setting, means),
  });
  const likeliest = (some: Arrangement[]): Arrangement[] =>
    some.toSorted((one, other) => one.surprise - other.surprise);
  const slowestFirst = callees.toSorted((one, other) => other.times * means.get(other)! - one.times * means.get(one)!);
  const starts = Array.from({ length: Math.max(1, callees.length) }, (_, last) =>
    judged(callees.map((callee) => (last > 0 && slowestFirst.indexOf(callee) <= last ? 'parallel' : 'inTurn'))),
  );
  const improve = (start: Arrangement): Arrangement => {
    const changes = callees.flatMap((callee, index) =>
      mannersOf(callee).map((manner) => judged(start.manners.with(index, manner))),
    );
    const [best] = likeliest(changes);
    return best && best.surprise < start.surprise - 1e-9 ? improve(best) : start;
  };
  return likeliest([starts[0]!, ...likeliest(starts.slice(1)).slice(0, 2)].map(improve))[0]!;
}
