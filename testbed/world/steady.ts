/**
 * How long calls take at a steady flow. It shares nothing with the solver: a pod's CPU and its workers are
 * two queues, whose lengths are added up state by state and scaled by the service's burstiness.
 */
import type { Seconds } from '../../src/api/duration.js';
import { visitsOf, type ServiceTruth } from './truth.js';

/** Nothing runs busier than this. What comes beyond it piles up as a backlog. */
const FULL = 0.985;
const EARLY_FAILURE_CPU = 0.1;
/** The search for the best counts gives up beyond this many. */
const MOST_PODS = 3000;

export interface Steady {
  /** By service: a call's time as its caller sees it, and as its own metrics do. */
  readonly times: Seconds[];
  readonly reported: Seconds[];
  readonly busiest: number;
  readonly overloaded: boolean;
}

export function cpuPerCall({ demand }: ServiceTruth, failingShare: number): Seconds {
  return demand * (1 - failingShare * (1 - EARLY_FAILURE_CPU));
}

/** The time in the queue, in service times. */
function queued(busy: number, servers: number): number {
  const share = Math.min(busy, FULL);
  const whole = Math.round(servers);
  // The chance of each number of calls inside, against that of none, up to where every server is taken.
  let [chance, someFree] = [1, 0];
  for (let inside = 1; inside <= whole; inside++) {
    someFree += chance;
    chance *= (share * whole) / inside;
  }
  const allTaken = chance / (1 - share);
  return allTaken / (someFree + allTaken) / (whole * (1 - share));
}

export function steady(
  services: readonly ServiceTruth[],
  pods: readonly number[],
  flow: number,
  failingShare: number = 0,
): Steady {
  const visits = visitsOf(services);
  const [times, reported, inTurn, slowest, together] = [0, 0, 0, 0, 0].map((zero) => services.map(() => zero)) as [
    number[],
    number[],
    number[],
    number[],
    number[],
  ];
  let [busiest, highest] = [0, 0];
  for (let index = services.length - 1; index >= 0; index--) {
    const truth = services[index]!;
    const { workers, burstiness, caller } = truth;
    const calls = (flow * visits[index]! * truth.imbalance) / Math.max(1e-9, Math.min(pods[index]!, truth.reachable));
    const demand = cpuPerCall(truth, failingShare);
    const cores = Math.min(truth.cores, workers);
    const cpuBusy = (calls * demand) / cores;
    const slowdown = 1 + burstiness * queued(cpuBusy, Math.max(1, cores));
    const onCpu = (demand / Math.min(cores, 1)) * Math.min(slowdown, Math.max(1, workers / Math.max(1, cores)));
    // The slowest of several branches takes longer than the one with the longest mean.
    const callees = inTurn[index]! + slowest[index]! + 0.2 * (together[index]! - slowest[index]!);
    const held = onCpu + truth.wait * (1 - failingShare) + callees;
    const workersBusy = (calls * held) / workers;
    const forWorker = workers < Infinity ? burstiness * held * queued(workersBusy, workers) : 0;
    times[index] = held + forWorker;
    reported[index] = truth.hidesQueue ? held : held + forWorker;
    // A full callee fills its callers' workers too, but it is the cause.
    const busy = Math.max(cpuBusy, workersBusy);
    if (busy > highest && highest <= FULL) [busiest, highest] = [index, busy];

    if (caller === undefined) continue;
    const total = truth.times * times[index]!;
    if (truth.parallel) {
      slowest[caller] = Math.max(slowest[caller]!, total);
      together[caller]! += total;
    } else inTurn[caller]! += total;
  }
  return { times, reported, busiest, overloaded: highest > FULL };
}

/** The most user requests a second that can be served, up to `wanted`, and the service that limits them. */
export function capacity(
  services: readonly ServiceTruth[],
  pods: readonly number[],
  wanted: number,
  failingShare: number,
): { flow: number; limit: number } {
  let [low, high] = [0, wanted];
  for (let round = 0; round < 14; round++) {
    const middle = (low + high) / 2;
    if (steady(services, pods, middle, failingShare).overloaded) high = middle;
    else low = middle;
  }
  return { flow: low, limit: steady(services, pods, high, failingShare).busiest };
}

/** Cheap counts that serve the rate within the time, by a search that knows the truth. Undefined if it finds none. */
export function bestCounts(
  services: readonly ServiceTruth[],
  rate: number,
  time: Seconds,
  least: number = 1,
): number[] | undefined {
  const timeWith = (pods: number[]): Seconds => {
    const state = steady(services, pods, rate);
    return state.overloaded ? Infinity : state.times[0]!;
  };
  const costOf = (pods: number[]): number => pods.reduce((sum, count, index) => sum + count * services[index]!.cost, 0);
  if (timeWith(services.map(() => 1e6)) >= time) return undefined;

  /** Adds the pods that buy most time for their cost, but none to `spared`. */
  function filled(start: number[], spared?: number): number[] | undefined {
    let pods = start;
    for (let added = 0; timeWith(pods) > time; added++) {
      const state = steady(services, pods, rate);
      const gains = services.map(({ cost }, index) =>
        index === spared ? -1 : (state.times[0]! - timeWith(pods.with(index, pods[index]! + 1))) / cost,
      );
      const chosen = state.overloaded ? state.busiest : gains.indexOf(Math.max(...gains));
      if (chosen === spared || added > (spared === undefined ? MOST_PODS : 20)) return undefined;
      pods = pods.with(chosen, pods[chosen]! + 1);
    }
    return pods;
  }
  /** Takes away all the pods that can be spared, dearest first, but none of `kept`. */
  function trimmed(start: number[], kept: number): number[] {
    let pods = start;
    for (const index of [...pods.keys()].sort((one, other) => services[other]!.cost - services[one]!.cost)) {
      const fewer = (): number[] => pods.with(index, pods[index]! - 1);
      while (index !== kept && pods[index]! > least && timeWith(fewer()) <= time) pods = fewer();
    }
    return pods;
  }
  let best = filled(services.map(() => least));
  for (let index = 0; best && index < services.length; index++) {
    const from: number[] = best;
    const trades: (number[] | undefined)[] = [
      from[index]! > least ? filled(from.with(index, from[index]! - 1), index) : undefined,
      ...[1, 2, 4].map((more) => trimmed(from.with(index, from[index]! + more), index)),
    ];
    const cheaper: number[] | undefined = trades.find((pods) => pods && costOf(pods) < costOf(from));
    if (cheaper) [best, index] = [cheaper, -1];
  }
  return best;
}
