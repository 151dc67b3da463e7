// Which of the two models an application takes: the paper's wherever that still describes it, or else the graph's.
import type { Chain } from './chain.js';
import { Network } from './graph/network.js';
import { percentileRatio } from './percentile.js';
import type { Tier } from './types.js';

/** Callers ask about one application many times in a row, so its shape is worked out once. */
let last: { network: Network; tiers: Pick<Tier, 'name' | 'calls'>[] } | undefined;

/** Valid until the next call. A list of calls that was changed in place needs `forgetShape` first. */
export function networkFor(application: Chain): Network {
  const { tiers } = application;
  let isSame = last?.tiers.length === tiers.length;
  for (let index = 0; isSame && index < tiers.length; index++) {
    isSame = last!.tiers[index]!.calls === tiers[index]!.calls && last!.tiers[index]!.name === tiers[index]!.name;
  }
  if (!isSame) last = { network: new Network(application), tiers: tiers.map(({ name, calls }) => ({ name, calls })) };
  return last!.network;
}

export function forgetShape(): void {
  last = undefined;
}

/** What takes an application beyond the paper's model, in words; undefined if nothing does. */
export function beyondThePaper(application: Chain): string | undefined {
  let [hasCalls, hasWaits] = [false, false];
  for (const { calls, waitTime, concurrency } of application.tiers) {
    if (concurrency !== undefined) return 'a tier with a concurrency';
    hasCalls ||= calls !== undefined && calls.length > 0;
    hasWaits ||= waitTime !== undefined && waitTime > 0;
  }
  if (application.percentile !== undefined && (hasCalls || hasWaits)) return 'a percentile with calls or waits';
  return hasCalls && networkFor(application).shape.hasJoins ? 'parallel calls' : undefined;
}

/** The chain whose mean time is this application's time, if there is one. A plain chain is its own. */
export function paperForm<Application extends Chain>(application: Application): Application | undefined {
  const { tiers, percentile } = application;
  let isPlain = percentile === undefined;
  for (let index = 0; isPlain && index < tiers.length; index++) {
    isPlain = tiers[index]!.calls === undefined && tiers[index]!.concurrency === undefined;
  }
  if (isPlain) return application;
  if (beyondThePaper(application)) return undefined;

  const awaited = tiers.some((tier) => tier.calls?.length) ? networkFor(application).shape.awaitedVisits : undefined;
  // Time is proportional to visits, so they can carry the percentile's ratio.
  const ratio = percentileRatio(percentile, tiers);
  const inChain = (tier: Tier, index: number): Tier => ({
    name: tier.name,
    arrivalRate: tier.arrivalRate,
    serviceDemand: tier.serviceDemand,
    waitTime: tier.waitTime,
    cost: tier.cost,
    visits: (awaited?.[index] ?? tier.visits ?? 1) * ratio,
    cores: tier.cores,
    burstCores: tier.burstCores,
    minReplicas: tier.minReplicas,
    maxReplicas: tier.maxReplicas,
  });
  return { ...application, percentile: undefined, tiers: tiers.map(inChain) };
}
