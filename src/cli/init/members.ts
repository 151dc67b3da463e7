/** Which workloads belong to the application that starts at an entry point. */
import type { Seconds } from '../../api/duration.js';
import { sureDemand } from '../../inference/demand.js';
import { follows, isCallerOf } from '../../inference/follows.js';
import type { Node } from '../../inference/graph.js';
import { mean } from '../../inference/statistics.js';
import { OUTSIDE, type Tally } from '../../prometheus/discovery/callers.js';
import type { Surveyed } from './survey.js';

/** `callers`: series name its callers. `rate`: it moves with the entry point's. `ratio`: it only keeps in step. */
export type Reason = 'entry' | 'named' | 'callers' | 'rate' | 'ratio';

export interface Member {
  tier: Surveyed;
  reason: Reason;
  callers: Tally | undefined;
}

/** A caller with a smaller share is ignored. */
const LEAST_SHARE = 0.005;

/** Client metrics name a tier's callers only if they cover this much of its calls. */
const LEAST_COVER = 0.7;

function callersOf(tier: Surveyed, all: readonly Surveyed[]): Tally | undefined {
  if (tier.callers) return new Map([...tier.callers].filter(([, share]) => share >= LEAST_SHARE));
  const rates = all.map((caller): [string, number] => [
    caller.name,
    (caller.outgoing?.byHost.get(tier.ref.name) ?? 0) * mean(caller.trace.rate),
  ]);
  const calling = rates.filter(([name, rate]) => rate > 0 && name !== tier.name);
  const covered = calling.reduce((total, [, rate]) => total + rate, 0);
  const own = mean(tier.trace.rate);
  if (!(covered >= LEAST_COVER * own && own > 0)) return undefined;
  return new Map(calling.map(([name, rate]) => [name, rate / Math.max(covered, own)]));
}

/** The entry point comes first. With `allNamed`, every workload is taken. */
export function membersOf(entry: Surveyed, all: readonly Surveyed[], window: Seconds, allNamed: boolean): Member[] {
  const callers = new Map(all.map((tier) => [tier, callersOf(tier, all)]));
  const members = new Map<string, Member>();
  const admit = (tier: Surveyed, reason: Reason): unknown =>
    members.set(tier.name, { tier, reason, callers: callers.get(tier) });
  admit(entry, 'entry');
  for (const tier of all) {
    if (tier === entry) continue;
    if (allNamed) admit(tier, 'named');
    else if (!callers.get(tier) && !callers.get(entry)?.has(tier.name) && !isCallerOf(tier.trace, entry.trace)) {
      const verdict = follows(entry.trace, tier.trace, window);
      if (verdict !== 'no') admit(tier, verdict === 'yes' ? 'rate' : 'ratio');
    }
  }
  for (const caller of members.keys()) {
    for (const tier of all) if (!members.has(tier.name) && callers.get(tier)?.has(caller)) admit(tier, 'callers');
  }
  return [...members.values()];
}

export function nodeOf({ tier: { trace, outgoing }, callers }: Member): Node {
  return { ...trace, serviceDemand: sureDemand(trace), callers, outgoing: outgoing?.all };
}

/** The share of a tier's calls that come from beyond the namespace, if its callers are known. */
export function outsideShare(tier: Surveyed, all: readonly Surveyed[]): number | undefined {
  const callers = callersOf(tier, all);
  const strangers = [...(callers ?? [])].filter(
    ([name]) => name === OUTSIDE || !all.some((one) => one.name === name && one.requests),
  );
  return callers && strangers.reduce((total, [, share]) => total + share, 0);
}
