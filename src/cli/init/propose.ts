/** Turns a survey into a model of the application, and remembers how sure each figure is. */
import type { Seconds } from '../../api/duration.js';
import { targetName } from '../../api/tier.js';
import { calibrated, couldShowWorkers, fewestWorkers, workersIn, type Workers } from '../../inference/calibrate.js';
import { demandOf, type Demand } from '../../inference/demand.js';
import { inferGraph, tidyTimes, visitsAmong, without } from '../../inference/graph.js';
import { changed, middle, Replay, type Figures, type Model } from '../../inference/replay.js';
import { known, median, quantile } from '../../inference/statistics.js';
import { only, ordinaryPoints, type TierTrace, type Trace } from '../../inference/trace.js';
import { lowestTime } from '../../solver/model.js';
import type { Call } from '../../solver/types.js';
import { membersOf, nodeOf, type Member } from './members.js';
import type { Survey, Surveyed } from './survey.js';

export interface Bounds {
  minReplicas: number;
  maxReplicas: number;
  /** The autoscaler that they come from. */
  from: string;
}

export interface ProposedTier extends Member {
  figures: Figures;
  demand: Demand | undefined;
  workersShownBy: Workers['shownBy'] | undefined;
  bounds: Bounds | undefined;
  /** Whether series name its callees. Otherwise they are inferred from rates and times. */
  callsKnown: boolean;
}

export interface Proposal {
  tiers: ProposedTier[];
  /** The tiers that are taken to be visited in turn, for want of a past that could show more. */
  inTurn: boolean;
  leftOut: { tier: Surveyed; why: string }[];
  suggestedSla: Seconds;
}

export interface Givens {
  /** The user named every tier, so none is added or left out. */
  allNamed: boolean;
  percentile: number | undefined;
  /** By workload. */
  bounds: ReadonlyMap<string, Bounds>;
}

/** With less past than this, times say nothing of who calls whom. */
const LEAST_FOR_GRAPH: Seconds = 30;

/** Multiples of the usual time, of the time in all but the worst minutes, and of the time with no queueing. */
const SUGGESTED_SLA = { overUsual: 1.25, overWorst: 1.05, overLowest: 1.1, overCpu: 1.5, unobserved: 3 };

/** More replicas than two, which availability asks for, using less than this share of their CPU, have another reason. */
const UNEXPLAINED = { replicas: 3, utilisation: 0.15 };

const SHORTEST_SLA: Seconds = 1e-3;
const MOST_BURST = 16;

export function propose({ past, tiers: all }: Survey, givens: Givens): Proposal {
  const everyone = membersOf(all[0]!, all, past.window, givens.allNamed);
  const ordinary = ordinaryPoints(past);
  const traceOf = (some: readonly Member[]): Trace => ({ ...past, tiers: some.map(({ tier }) => tier.trace) });
  const calm = only(traceOf(everyone), ordinary).tiers;
  const inTurn = givens.allNamed && past.length < LEAST_FOR_GRAPH && !everyone.some(({ callers }) => callers);

  const graph = inTurn
    ? []
    : inferGraph(everyone.map((member, index) => ({ ...nodeOf(member), ...calm[index]! }))).calls;
  const fixed = everyone.filter(({ tier, reason }) => tier.fixed && reason !== 'entry' && reason !== 'named');
  const whole = new Map<string, Call[]>(everyone.map(({ tier }, index) => [tier.name, graph[index] ?? []]));
  const calls = fixed.reduce((rest, { tier }) => without(rest, tier.name), whole);
  const members = everyone.filter((member) => !fixed.includes(member));

  const trace = only(traceOf(members), ordinary);
  const visits = visitsAmong(trace.tiers);
  const demands = trace.tiers.map(demandOf);
  const replay = new Replay(trace, visits);
  let model: Model = {
    percentile: givens.percentile,
    tiers: members.map(({ tier }, index) => ({
      name: tier.name,
      serviceDemand: demands[index]?.serviceDemand ?? 0,
      ...(inTurn ? { visits: tidyTimes(visits[index]!) } : { calls: calls.get(tier.name) }),
      ...sizeOf(tier, trace.tiers[index]!),
    })),
  };
  for (const [index, { tier }] of members.entries())
    if (!tier.workload.pod?.limitCores) model = withBurstSeen(model, replay, index);

  const bounds = members.map(({ tier }) => givens.bounds.get(targetName(tier.ref)));
  const found = inTurn && members.length > 1 ? [] : workersIn(model, traceOf(members));
  const workers = members.map(({ tier }, index) => {
    const guessed =
      !inTurn && hasUnexplainedReplicas(tier, model.tiers[index]!, bounds[index]) && fewestWorkers(trace.tiers[index]!);
    return found[index] ?? (guessed ? { workers: guessed, shownBy: 'replicas' as const } : undefined);
  });
  model = calibrated(model, replay, workers);

  const named = new Set(everyone.flatMap(({ tier, callers }) => (callers ? tier.name : [])));
  return {
    inTurn,
    tiers: members.map((member, index) => ({
      ...member,
      figures: model.tiers[index]!,
      demand: demands[index],
      workersShownBy: workers[index]?.shownBy,
      bounds: bounds[index],
      callsKnown: calls.get(member.tier.name)!.every((call) => named.has(call.tier)),
    })),
    leftOut: all.flatMap((tier) =>
      members.some((member) => member.tier === tier) ? [] : { tier, why: whyLeftOut(tier, fixed, all[0]!) },
    ),
    suggestedSla: suggestSla(model, trace),
  };
}

/** With no limit, a pod may use a core or its request, or whatever more it was seen to use. */
function sizeOf({ workload }: Surveyed, { cpu, pods }: TierTrace): Pick<Figures, 'cores' | 'burstCores'> {
  const { requestedCores, limitCores } = workload.pod ?? {};
  const cores = requestedCores ?? limitCores ?? 1;
  const used = quantile(
    cpu.map((total, at) => total / pods[at]!),
    0.95,
  );
  const usual = Math.max(1, cores);
  const burstCores = limitCores ?? (used >= usual ? Math.ceil(used / 0.8) : usual);
  return { cores, burstCores: burstCores > cores ? burstCores : undefined };
}

/** A pod with no limit that answers much faster than its cores would allow has more of them. */
function withBurstSeen(model: Model, replay: Replay, index: number): Model {
  const { serviceDemand, cores, burstCores = cores! } = model.tiers[index]!;
  const observed = median(replay.observed(replay.trace.tiers[index]!.time));
  const onCpu = middle(replay.parts(model, index).map(({ cpuTime, queueTime }) => cpuTime + queueTime));
  const tooSlow = onCpu > 1.5 * Math.max(observed, serviceDemand) && 2 * burstCores <= MOST_BURST;
  return tooSlow ? withBurstSeen(changed(model, index, { burstCores: 2 * burstCores }), replay, index) : model;
}

function hasUnexplainedReplicas(
  { workload: { replicas }, trace }: Surveyed,
  { cores = 1, burstCores = cores }: Figures,
  bounds: Bounds | undefined,
): boolean {
  const used = quantile(trace.cpu, 0.95) / replicas;
  const idle = used < UNEXPLAINED.utilisation * burstCores && used < cores / 2;
  return replicas >= UNEXPLAINED.replicas && idle && !bounds && !couldShowWorkers(trace);
}

function whyLeftOut(tier: Surveyed, fixed: readonly Member[], entry: Surveyed): string {
  if (tier.fixed) {
    const called = fixed.some((member) => member.tier === tier);
    return `${tier.fixed}, so it is not scaled; ${called ? "its time is in its caller's waitTime" : "if it is called, its time is in its caller's waitTime"}`;
  }
  if (tier.requests?.fault) return tier.requests.fault.message;
  if (!tier.requests)
    return tier.tcpOnly
      ? "it serves only TCP; if it is called, its time is in its caller's waitTime"
      : 'no request metrics';
  if (!tier.trace.rate.some((rate) => rate > 0)) return 'no calls';
  if (entry.callers?.has(tier.name)) return `it calls ${entry.name}`;
  return tier.callers ? 'no tier calls it' : `its calls do not follow ${entry.name}'s`;
}

function suggestSla(model: Model, trace: Trace): Seconds {
  const lowest = (tiers: readonly Figures[]): Seconds =>
    lowestTime({ ...model, tiers: tiers.map((tier) => ({ ...tier, arrivalRate: 0 })) });
  const cpuOnly = lowest(model.tiers.map((tier) => ({ ...tier, waitTime: 0 })));
  if (known(trace.slaTime).length === 0)
    return cpuOnly > 0 ? Math.max(SUGGESTED_SLA.unobserved * cpuOnly, SHORTEST_SLA) : 1;
  const time = Math.max(
    SUGGESTED_SLA.overUsual * median(trace.slaTime),
    SUGGESTED_SLA.overWorst * quantile(trace.slaTime, 0.99),
    SUGGESTED_SLA.overLowest * lowest(model.tiers),
    SUGGESTED_SLA.overCpu * cpuOnly,
    SHORTEST_SLA,
  );
  const unit = 10 ** (Math.floor(Math.log10(time)) - 1);
  return Math.ceil(time / unit - 1e-6) * unit;
}
