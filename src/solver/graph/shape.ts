// The calls of an application in the order and the groups in which the model adds them up.
import { calleesFirst, calleesOf, type Caller, hasCalls } from './calls.js';

export interface Branch {
  readonly callee: number;
  readonly times: number;
  /** Scales the power of the `softMax` by which this branch's spread joins that of the branches before it. */
  readonly sharpness: number;
}

/** Calls that start together. Most stages have only one. */
export type Stage = readonly Branch[];

export interface Shape {
  /** False for a chain, where the user calls every tier in turn. */
  readonly isGraph: boolean;
  /** Every tier, each after its callees. */
  readonly order: readonly number[];
  /** For each tier, the calls that it waits for. */
  readonly stages: readonly (readonly Stage[])[];
  /** For each tier of a graph, the calls that one user request waits for. */
  readonly awaitedVisits: readonly number[];
  /** Whether a user request ever waits for the slowest of several calls. */
  readonly hasJoins: boolean;
}

/** The calls must have no faults. */
export function shapeOf(tiers: readonly Caller[]): Shape {
  const isGraph = hasCalls(tiers);
  const callees = calleesOf(tiers);
  const order = isGraph ? calleesFirst(callees).order : tiers.map((_, index) => index);
  const stages: Stage[][] = tiers.map(() => []);
  /** By tier: the most joins, one inside another, that a call to it waits for. */
  const nesting = tiers.map(() => 0);
  for (const index of order) {
    stages[index] = groupsOf(tiers[index]!, callees[index]!).map((group) => {
      const inside = Math.max(...group.map(({ callee }) => nesting[callee]!));
      nesting[index] = Math.max(nesting[index]!, inside + (group.length > 1 ? 1 : 0));
      return group.map(({ callee, times }, position) => ({ callee, times, sharpness: sharpness(position, inside) }));
    });
  }

  const awaitedVisits = tiers.map((_, index): number => (index === 0 ? 1 : 0));
  for (const caller of order.toReversed()) {
    for (const stage of stages[caller]!) {
      for (const { callee, times } of stage) awaitedVisits[callee]! += awaitedVisits[caller]! * times;
    }
  }
  return { isGraph, order, stages, awaitedVisits, hasJoins: nesting[0]! > 0 };
}

/** The longest of many times spreads hardly more than the longest of a few, so wide and nested joins add ever less. */
function sharpness(position: number, nesting: number): number {
  return Math.sqrt(Math.max(1, (position + 1) / 2) * (1 + nesting) ** 3);
}

type Group = Omit<Branch, 'sharpness'>[];

function groupsOf({ calls = [] }: Caller, callees: readonly number[]): Group[] {
  const stages = new Map<string | number, Group>();
  for (const [position, call] of calls.entries()) {
    if (call.async) continue;
    const branch = { callee: callees[position]!, times: call.times ?? 1 };
    const stage = stages.get(call.parallel ?? position);
    if (stage) stage.push(branch);
    else stages.set(call.parallel ?? position, [branch]);
  }
  // The model takes a stage's branches in turn, and errs least if it begins with those that always run.
  const chance = ({ times }: Group[number]): number => Math.min(times, 1);
  return [...stages.values()].map((stage) => stage.sort((one, other) => chance(other) - chance(one)));
}
