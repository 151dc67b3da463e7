// The calls of an application in the order and the groups in which the model adds them up.
import { calleesFirst, calleesOf, type Caller, hasCalls } from './calls.js';

export interface Branch {
  readonly callee: number;
  readonly times: number;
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
  const stages = tiers.map((tier, index) => stagesOf(tier, callees[index]!));

  const awaitedVisits = tiers.map((_, index): number => (index === 0 ? 1 : 0));
  let hasJoins = false;
  for (const caller of order.toReversed()) {
    for (const stage of stages[caller]!) {
      hasJoins ||= stage.length > 1 && awaitedVisits[caller]! > 0;
      for (const { callee, times } of stage) awaitedVisits[callee]! += awaitedVisits[caller]! * times;
    }
  }
  return { isGraph, order, stages, awaitedVisits, hasJoins };
}

function stagesOf({ calls = [] }: Caller, callees: readonly number[]): Stage[] {
  const stages = new Map<string | number, Branch[]>();
  for (const [position, call] of calls.entries()) {
    if (call.async) continue;
    const branch = { callee: callees[position]!, times: call.times ?? 1 };
    const stage = stages.get(call.parallel ?? position);
    if (stage) stage.push(branch);
    else stages.set(call.parallel ?? position, [branch]);
  }
  // The model takes a stage's branches in turn, and errs least if it begins with those that always run.
  const chance = (branch: Branch): number => Math.min(branch.times, 1);
  return [...stages.values()].map((stage) => stage.sort((one, other) => chance(other) - chance(one)));
}
