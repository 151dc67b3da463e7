/** Splits each tier's observed time into its own part and its callees', and says who may call it. */
import type { Seconds } from '../api/duration.js';
import { hasCalls } from '../solver/graph/calls.js';
import type { Call } from '../solver/types.js';

/** Who calls whom. The first tier takes the user requests. */
export interface Graph {
  readonly tiers: readonly {
    readonly name?: string | undefined;
    /** Calls for one user request. */
    readonly visits?: number | undefined;
    readonly calls?: readonly Call[] | undefined;
  }[];
}

/** The slowest of several calls at once takes the longest mean, and about this share of the others'. */
const SHARE_OF_OTHERS = 0.2;

/** For one call of each tier, the time in its callees. `times` are for one call too, callees included. */
export function calleeTimes({ tiers }: Graph, times: readonly Seconds[]): Seconds[] {
  if (!hasCalls(tiers))
    return inChain(tiers.map(({ visits = 1 }, index) => visits * times[index]!)).map(
      (total, index) => total / (tiers[index]!.visits ?? 1),
    );
  const byName = new Map(tiers.map(({ name }, index) => [name, times[index]!]));
  return tiers.map(({ calls = [] }) => {
    const stages = new Map<string | number, { longest: Seconds; all: Seconds }>();
    for (const [place, { tier, times: count = 1, parallel = place, async }] of calls.entries()) {
      if (async) continue;
      const time = count * byName.get(tier)!;
      const { longest = 0, all = 0 } = stages.get(parallel) ?? {};
      stages.set(parallel, { longest: Math.max(longest, time), all: all + time });
    }
    return [...stages.values()].reduce((sum, { longest, all }) => sum + longest + SHARE_OF_OTHERS * (all - longest), 0);
  });
}

/**
 * Nothing says who calls whom. If the first tier's time has room for all the others', it calls them all, which leaves
 * each the longest time of its own. Otherwise each is taken to call the next quicker one.
 */
function inChain(totals: readonly Seconds[]): Seconds[] {
  const others = totals.slice(1);
  const all = others.reduce((sum, total) => sum + total, 0);
  if (all <= 1.05 * totals[0]!) return totals.map((_, index) => (index === 0 ? all : 0));
  return totals.map((own, index) => Math.max(0, ...others.filter((total) => index === 0 || total < own)));
}

/**
 * The tiers that may call this one. A queue in front of its workers is often left out of its own metrics, and then
 * shows as their time.
 */
export function callersOf({ tiers }: Graph, index: number): number[] {
  if (!hasCalls(tiers)) return index === 0 ? [] : [...new Set([0, index - 1])];
  return tiers.flatMap(({ calls }, at) => (calls?.some(({ tier }) => tier === tiers[index]!.name) ? at : []));
}
