/** Who calls whom, and how: from the callers that are known, and for the rest from the tiers' times. */
import type { Seconds } from '../api/duration.js';
import type { Call } from '../solver/types.js';
import { blockSize } from './follows.js';
import { arrange, widthOf, type Arrangement, type Callee, type Manner, type Setting, type Timing } from './stages.js';
import { inBlocks, known, mean, ratio, spread, sum, variation } from './statistics.js';
import type { TierTrace } from './trace.js';

export interface Node extends TierTrace {
  serviceDemand: Seconds | undefined;
  /** Each caller's share of the tier's calls, if series name them. */
  callers?: ReadonlyMap<string, number>;
  /** The calls that it makes to anything for each that it serves, if they are counted. */
  outgoing?: number;
}

export interface Graph {
  /** Each tier's calls. */
  calls: Call[][];
  /** How unlikely the times are with this graph, in nats. */
  surprise: number;
}

const MOST_POINTS = 90;

/** More points than this add no certainty, since real times drift together for reasons of their own. */
const MOST_INDEPENDENT = 40;

/** With nothing else to go by, the entry point calls every tier itself, a whole number of times. */
const SURPRISE = { nested: 1, nestedEachPoint: 0.03, brokenTimes: 0.7, uncounted: 40 };

const isWhole = (times: number): boolean => times > 0.5 && Math.abs(times / Math.round(times) - 1) <= 0.03;

/** Rates over windows that differ a little miss a whole number by a little. */
export const tidyTimes = (times: number): number => (isWhole(times) ? Math.round(times) : Number(times.toPrecision(3)));

/** Calls for each call of the first tier. One with no rate is taken to get one. */
export function visitsAmong(tiers: readonly TierTrace[]): number[] {
  return tiers.map(({ rate }) => ratio(rate, tiers[0]!.rate) || 1);
}

/** The first node is the entry point. A known caller that is not a node, or would close a cycle, is ignored. */
export function inferGraph(nodes: readonly Node[]): Graph {
  const visits = visitsAmong(nodes);
  const { timings, setting } = prepare(nodes);
  const callers = knownCallers(nodes);
  const free = [...nodes.keys()].filter((index) => index > 0 && callers[index]!.size === 0);

  const calleesOf = (caller: number): (Callee & { index: number })[] =>
    callers.flatMap((shares, index) =>
      shares.has(caller)
        ? { ...timings[index]!, index, times: (shares.get(caller)! * visits[index]!) / visits[caller]! }
        : [],
    );
  const arranged = new Map<string, Arrangement>();
  const arrangementOf = (caller: number): Arrangement => {
    const callees = calleesOf(caller);
    const key = [caller, ...callees.map(({ index }) => index)].join();
    if (!arranged.has(key)) {
      const timed = known(nodes[caller]!.time).length > 0;
      const { manners, surprise } = timed
        ? arrange(timings[caller]!, callees, setting)
        : { manners: callees.map((): Manner => 'inTurn'), surprise: 0 };
      const made = callees.reduce((calls, { times }) => calls + times, 0);
      const guessed = callees.filter(({ index }) => free.includes(index));
      const odd =
        (caller > 0 ? (SURPRISE.nested + SURPRISE.nestedEachPoint * setting.points) * guessed.length : 0) +
        SURPRISE.brokenTimes * guessed.filter(({ times }) => !isWhole(times)).length +
        (made > 1.25 * (nodes[caller]!.outgoing ?? Infinity) || (!timed && caller > 0 && guessed.length > 0)
          ? SURPRISE.uncounted
          : 0);
      arranged.set(key, { manners, surprise: surprise + odd });
    }
    return arranged.get(key)!;
  };
  const total = (): number => nodes.reduce((surprise, _, caller) => surprise + arrangementOf(caller).surprise, 0);

  /** Moves the one tier whose move helps most, until none does. */
  const descend = (): number => {
    let [least, best] = [total(), [-1, -1]];
    for (const index of free) {
      const before = callers[index]!;
      for (const caller of nodes.keys()) {
        if (before.has(caller) || reaches(callers, index, caller)) continue;
        callers[index] = new Map([[caller, 1]]);
        const moved = total();
        if (moved < least - 1e-9) [least, best] = [moved, [index, caller]];
      }
      callers[index] = before;
    }
    if (best[0]! < 0) return least;
    callers[best[0]!] = new Map([[best[1]!, 1]]);
    return descend();
  };
  // One start has the entry point call every tier. The other is a chain, in the order of the time spent in each.
  const longestFirst = free.toSorted(
    (one, other) => visits[other]! * mean(timings[other]!.time) - visits[one]! * mean(timings[one]!.time),
  );
  const ends = [false, true].map((chained) => {
    for (const index of free) callers[index] = new Map([[0, 1]]);
    for (const [position, index] of longestFirst.entries()) {
      const caller = longestFirst[position - 1] ?? 0;
      if (chained && !reaches(callers, index, caller)) callers[index] = new Map([[caller, 1]]);
    }
    return { surprise: descend(), callers: [...callers] };
  });
  const { surprise, callers: likeliest } = ends[ends[1]!.surprise < ends[0]!.surprise - 1e-9 ? 1 : 0]!;
  callers.splice(0, callers.length, ...likeliest);

  const calls = nodes.map((_, caller) => {
    const { manners } = arrangementOf(caller);
    return calleesOf(caller).flatMap(({ index, times }, position) =>
      written(nodes[index]!.name, times, manners[position]!),
    );
  });
  return { calls, surprise };
}

function written(tier: string, exact: number, manner: Manner): Call[] {
  const call = (times: number, more: Partial<Call>): Call => ({ tier, ...(times !== 1 && { times }), ...more });
  const times = tidyTimes(exact);
  if (typeof manner !== 'number') {
    return [call(times, { inTurn: {}, parallel: { parallel: 'together' }, async: { async: true } }[manner])];
  }
  const width = widthOf(exact, manner);
  return Array.from({ length: width }, () => call(tidyTimes(times / width), { parallel: tier.slice(0, 59) + '-fan' }));
}

/** Whether calls lead from one tier to another. `callers` has each tier's callers. */
function reaches(callers: readonly ReadonlyMap<number, number>[], from: number, to: number): boolean {
  const above = new Set([to]);
  for (const index of above) for (const caller of callers[index]!.keys()) above.add(caller);
  return above.has(from);
}

/** Takes the calls outwards from the entry point, so that of a cycle it is the call back that is dropped. */
function knownCallers(nodes: readonly Node[]): Map<number, number>[] {
  const callers = nodes.map(() => new Map<number, number>());
  const unplaced = [...nodes.keys()].filter((index) => !nodes.some(({ name }) => nodes[index]!.callers?.has(name)));
  const order = new Set([0, ...unplaced]);
  for (const caller of order) {
    for (const [index, node] of nodes.entries()) {
      const share = node.callers?.get(nodes[caller]!.name);
      if (!share || index === 0 || reaches(callers, index, caller)) continue;
      callers[index]!.set(caller, share);
      order.add(index);
    }
  }
  return callers;
}

function prepare(nodes: readonly Node[]): { timings: Timing[]; setting: Setting } {
  const { rate } = nodes[0]!;
  const size = blockSize(known(rate).length);
  const blocks = inBlocks(rate, size);
  const chosen = spread(
    [...blocks.keys()].filter((at) => Number.isFinite(blocks[at])),
    MOST_POINTS,
  );
  const at = (values: number[]): number[] => chosen.map((block) => values[block]!);
  const timings = nodes.map(({ time, serviceDemand = 0 }): Timing => {
    const usual = mean(time) || 0;
    return {
      time: at(inBlocks(time, size)).map((one) => (Number.isFinite(one) ? one : usual)),
      cpuTime: Math.min(serviceDemand, usual),
    };
  });

  const load = at(blocks);
  const line = centred(load);
  const curve = centred(
    removed(
      line.map((calls) => calls ** 2),
      line,
    ),
  );
  const trends =
    variation(load) > 0.02 && load.length >= 8 ? [line, curve].filter((trend) => Math.max(...trend) > 1e-6) : [];
  const points = Math.max(0, Math.min(MOST_INDEPENDENT, load.length - 2 - trends.length));
  return {
    timings,
    setting: {
      points,
      unexplained: (values) => trends.reduce(lessTrend(values), squares(centred(values))) / values.length,
    },
  };
}

const dot = (one: number[], other: number[]): number => one.reduce((total, value, at) => total + value * other[at]!, 0);
const squares = (values: number[]): number => dot(values, values);

function centred(values: number[]): number[] {
  const centre = sum(values) / values.length;
  return values.map((value) => value - centre);
}

function removed(values: number[], trend: number[]): number[] {
  const slope = dot(values, trend) / squares(trend);
  return values.map((value, at) => value - slope * trend[at]!);
}

/** The trends are centred and at right angles, so each takes its own part out of a sum of squares. */
function lessTrend(values: number[]): (left: number, trend: number[]) => number {
  return (left, trend) => Math.max(0, left - dot(values, trend) ** 2 / squares(trend));
}

/** The calls with a tier taken out: its time stays in its callers', and what it called, they now call. */
export function without(calls: ReadonlyMap<string, readonly Call[]>, name: string): Map<string, Call[]> {
  const inherit = (call: Call): Call[] =>
    calls.get(name)!.map((own) => {
      const times = tidyTimes((call.times ?? 1) * (own.times ?? 1));
      return {
        ...own,
        times: times === 1 ? undefined : times,
        async: call.async ?? own.async,
        parallel: (call.async ?? own.async) ? undefined : (call.parallel ?? own.parallel),
      };
    });
  const rest = [...calls].filter(([caller]) => caller !== name);
  return new Map(
    rest.map(([caller, own]) => [caller, own.flatMap((call) => (call.tier === name ? inherit(call) : call))]),
  );
}
