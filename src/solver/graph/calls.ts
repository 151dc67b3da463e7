// Who calls whom: the rules that make `calls` a graph, and what follows from them. The resource's schema shares them.
import type { Call } from '../types.js';

export interface Caller {
  readonly name?: string;
  readonly visits?: number;
  readonly calls?: readonly Call[];
}

export interface GraphFault {
  /** From the list of tiers to the field at fault. */
  readonly path: (string | number)[];
  readonly message: string;
}

/** A graph may be as deep as it has tiers. */
export const MOST_CALLS = 200;
export const MOST_TIMES = 10_000;
const MOST_VISITS = 1e30;

export const VISITS_BESIDE_CALLS = 'visits cannot be set beside calls, which give the visits: use times on the call';

export function hasCalls(tiers: readonly Caller[]): boolean {
  for (const tier of tiers) if (tier.calls !== undefined && tier.calls.length > 0) return true;
  return false;
}

/** The position of each call's callee among the tiers, or -1. */
export function calleesOf(tiers: readonly Caller[]): number[][] {
  const positions = new Map(tiers.map((tier, index) => [tier.name, index]));
  return tiers.map((tier) => tier.calls?.map((call) => positions.get(call.tier) ?? -1) ?? []);
}

/** The tiers that the first one reaches, each after all of its callees; or else a cycle, from a tier back to it. */
export function calleesFirst(callees: readonly (readonly number[])[]): { order: number[]; cycle?: number[] } {
  const order: number[] = [];
  const callsFollowed = callees.map(() => 0);
  const states = callees.map((): 'new' | 'open' | 'done' => 'new');
  const path = [0];
  states[0] = 'open';
  while (path.length > 0) {
    const tier = path.at(-1)!;
    const callee = callees[tier]![callsFollowed[tier]!++];
    if (callee === undefined) {
      states[tier] = 'done';
      order.push(path.pop()!);
    } else if (states[callee] === 'open') {
      return { order, cycle: [...path.slice(path.indexOf(callee)), callee] };
    } else if (states[callee] === 'new') {
      states[callee] = 'open';
      path.push(callee);
    }
  }
  return { order };
}

/** The calls that each tier of a sound graph gets for one user request, those that nobody waits for included. */
export function visitsOf(tiers: readonly Caller[]): number[] {
  const callees = calleesOf(tiers);
  return visitsAlong(tiers, callees, calleesFirst(callees).order);
}

function visitsAlong(tiers: readonly Caller[], callees: number[][], order: number[]): number[] {
  const visits = tiers.map((_, index): number => (index === 0 ? 1 : 0));
  for (const caller of order.toReversed()) {
    for (const [position, callee] of callees[caller]!.entries()) {
      visits[callee]! += visits[caller]! * (tiers[caller]!.calls![position]!.times ?? 1);
    }
  }
  return visits;
}

/** What is wrong with the calls of tiers whose names are unique. Later rules wait until the earlier ones hold. */
export function graphFaults(tiers: readonly Caller[]): GraphFault[] {
  const callees = calleesOf(tiers);
  const faults: GraphFault[] = [];
  for (const [index, { name, visits = 1, calls }] of tiers.entries()) {
    if (visits !== 1) faults.push({ path: [index, 'visits'], message: VISITS_BESIDE_CALLS });
    for (const [position, callee] of callees[index]!.entries()) {
      if (callee >= 0) continue;
      const message = `${name} calls "${calls![position]!.tier}", but no tier has that name`;
      faults.push({ path: [index, 'calls', position, 'tier'], message });
    }
  }
  if (faults.length > 0) return faults;

  const { order, cycle } = calleesFirst(callees);
  if (cycle) {
    const [caller, callee] = cycle.slice(-2) as [number, number];
    const message = `the calls form a cycle: ${cycle.map((index) => tiers[index]!.name).join(' → ')}`;
    return [{ path: [caller, 'calls', callees[caller]!.indexOf(callee), 'tier'], message }];
  }
  if (order.length < tiers.length) return unreached(tiers, callees, new Set(order));

  const busiest = visitsAlong(tiers, callees, order).findIndex((visits) => visits > MOST_VISITS);
  if (busiest < 0) return [];
  const message = `the times on the way to ${tiers[busiest]!.name} multiply to more than ${MOST_VISITS} calls a request`;
  return [{ path: [busiest, 'name'], message }];
}

/** Blames the tiers that nothing calls rather than all that lie behind them, unless those only call each other. */
function unreached(tiers: readonly Caller[], callees: number[][], reached: Set<number>): GraphFault[] {
  const called = new Set(callees.flat());
  const lost = [...tiers.keys()].filter((index) => !reached.has(index));
  const uncalled = lost.filter((index) => !called.has(index));
  const entry = `the first tier, ${tiers[0]!.name}, is the entry point`;
  return (uncalled.length > 0 ? uncalled : lost).map((index) => ({
    path: [index, 'name'],
    message: called.has(index)
      ? `no request reaches ${tiers[index]!.name}: ${entry}, and none of its calls leads there`
      : `nothing calls ${tiers[index]!.name}: add it to its caller's calls (${entry})`,
  }));
}
