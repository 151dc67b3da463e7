/**
 * Follows one tier's service demand, reading by reading: the CPU that a pod has lately used, less its idle CPU, for each
 * call. Readings far from that line are set aside, and believed only if they persist, as after a release.
 */
import type { Seconds } from '../api/duration.js';
import { idleCoresIn, NO_USAGE, withUsage, type Usage } from './usage.js';

export interface CpuReading {
  /** Of one pod. */
  readonly usedCores: number;
  /** The most of that which may be other pods' start-up. */
  readonly startupCores: number;
  readonly callRate: number;
  readonly cores: number;
  readonly pods: number;
  /** False while pods have lately come or gone, whose start-up is not demand. */
  readonly settled: boolean;
  readonly saturated: boolean;
  /** The most CPU time that a call can have had, going by how long it took. */
  readonly longest: Seconds;
  readonly window: Seconds;
}

interface Line {
  readonly demand: Seconds;
  readonly idleCores: number;
  /** Whether the load has varied enough to tell the two apart. */
  readonly told: boolean;
  /** A pod's recent calls a second, at which the line is right either way. */
  readonly load: number | undefined;
  readonly usage: Usage;
}

/** A run of readings that were all on one side of the line. */
interface Doubt {
  readonly since: Seconds;
  readonly above: boolean;
  /** The demands that the last few settled ones imply. */
  readonly implied: readonly Seconds[];
}

export interface DemandFilter {
  readonly time: Seconds;
  readonly lastCallRate: number | undefined;
  readonly line: Line | undefined;
  /** The line's demand, but moving only in steps, so that its jitter changes no replicas. */
  readonly demand: Seconds | undefined;
  readonly doubt: Doubt | undefined;
}

const SPACING: Seconds = 10;
const WITNESSES = 3;
/** In windows. A spike takes one to pass through rate(), so a change must outlast that by far. */
const PERSISTENCE = 2;
/** A tier whose pods never settle must still learn. */
const LONGEST_WAIT: Seconds = 300;
const GATE_DEVIATIONS = 3;
/** Shares of the demand: a reading's noise, and the step by which it is published. */
const NOISE = 0.03;
const STEP = 0.02;
/** The line follows the readings over this many windows. */
const MEMORY = 4;
/** Shares of a pod's cores. Below `quiet`, all of its CPU could be idle; from `busy`, little of it can. */
const USAGE = { noise: 0.002, idleSpread: 0.4, quiet: 0.1, busy: 0.3 };
/** A tier's calls a second: below `least` they set no demand, and below `few` idle CPU can dwarf theirs. */
const CALL_RATE = { least: 1, few: 10 };

/** `known` is what an earlier operator learned. */
export function newFilter(known?: { serviceDemand: Seconds; idleCores: number }): DemandFilter {
  const line = known && {
    demand: known.serviceDemand,
    idleCores: known.idleCores,
    told: true,
    load: undefined,
    usage: NO_USAGE,
  };
  return { time: -Infinity, lastCallRate: undefined, line, demand: line?.demand, doubt: undefined };
}

/** For a time in which the tier was not watched. It may have changed, so readings on either side show no slope. */
export function afterGap(filter: DemandFilter): DemandFilter {
  const { line } = filter;
  return { ...filter, line: line && (line.told ? line : { ...line, usage: NO_USAGE }), doubt: undefined };
}

export function learn(
  filter: DemandFilter,
  reading: CpuReading,
  declared: Seconds | undefined,
  now: Seconds,
): DemandFilter {
  const elapsed = Math.abs(now - filter.time);
  if (elapsed < 0.9 * SPACING) return filter;
  const seen = { ...filter, time: now, lastCallRate: reading.callRate };
  const { line } = filter;
  if (!line) return doubted(seen, reading, true, declared, now);

  const { usedCores, callRate, cores, pods } = reading;
  const { load = callRate } = line;
  const busy = line.demand * callRate;
  const above = usedCores - line.idleCores - busy;
  // Idle CPU that has been taken for demand can only make the line too steep.
  const untold = above * (load - callRate) > 0 ? Math.min(USAGE.idleSpread * cores, line.demand * load) : 0;
  const idleError = line.told ? line.idleCores / 4 : untold;
  // Calls vary in size, and the two queries' windows do not line up, which matters as much as the rate is moving.
  const noise =
    (NOISE * usedCores) ** 2 +
    (USAGE.noise * cores) ** 2 +
    (idleError * (callRate / load - 1) || 0) ** 2 +
    (busy * line.demand) / (reading.window * pods) +
    (line.demand * (callRate - (filter.lastCallRate ?? callRate))) ** 2;

  const surprise = above > 0 ? Math.max(0, above - reading.startupCores) : above;
  // A saturated pod cannot use the CPU that its calls ask for.
  if (reading.saturated && surprise < 0) return seen;
  if (surprise ** 2 > GATE_DEVIATIONS ** 2 * noise) return doubted(seen, reading, surprise > 0, declared, now);
  if (!reading.settled) return { ...seen, doubt: undefined };

  // Readings within one window share their data, so together they count as one.
  const weight = Math.min(elapsed / reading.window, 1);
  const next = followed(line, reading, weight);
  const published = Math.abs(next.demand / filter.demand! - 1) > STEP ? next.demand : filter.demand;
  return { ...seen, line: next, demand: published, doubt: undefined };
}

function followed(line: Line, { usedCores, callRate, cores }: CpuReading, weight: number): Line {
  const usage = withUsage(line.usage, callRate, usedCores, weight);
  const shown = idleCoresIn(usage);
  // Calls that use little CPU beside the idle CPU say little of their demand.
  const busy = line.demand * callRate;
  const share = ((weight / MEMORY) * busy) / (busy + line.idleCores + USAGE.noise * cores);
  const { load: before = callRate } = line;
  const load = before + share * (callRate - before);
  if (load === 0) return line;
  const used = (1 - share) * (line.idleCores + line.demand * before) + share * usedCores;
  const idleCores = Math.min(shown ?? line.idleCores, used - (line.demand * load) / 2);
  return {
    demand: (used - idleCores) / load,
    idleCores: Math.max(0, idleCores),
    told: line.told || shown !== undefined,
    load,
    usage,
  };
}

function doubted(
  filter: DemandFilter,
  reading: CpuReading,
  above: boolean,
  declared: Seconds | undefined,
  now: Seconds,
): DemandFilter {
  const { callRate, cores, pods } = reading;
  const usedCores = above && filter.line ? reading.usedCores - reading.startupCores : reading.usedCores;
  const idle = filter.line?.idleCores ?? 0;
  const hasTraffic = callRate * pods >= CALL_RATE.least || (callRate > 0 && usedCores >= USAGE.busy * cores);
  if (!hasTraffic || usedCores === 0) return { ...filter, doubt: undefined };

  const before = filter.doubt?.above === above ? filter.doubt : { since: now, above, implied: [] };
  const lasted = now - before.since;
  // If the pod uses less than was thought idle, that was wrong too.
  const stillIdle = idle < 0.9 * usedCores ? idle : usedCores / 2;
  const implied = (usedCores - stillIdle) / callRate;
  const counts = reading.settled || lasted >= LONGEST_WAIT;
  const doubt = counts ? { ...before, implied: [...before.implied, implied].slice(-WITNESSES) } : before;
  if (doubt.implied.length < WITNESSES || (filter.line && lasted < PERSISTENCE * reading.window))
    return { ...filter, doubt };

  let demand = doubt.implied.toSorted((one, other) => one - other)[(WITNESSES - 1) / 2]!;
  const believed = filter.line?.demand ?? declared;
  const mayBeIdle = usedCores < USAGE.quiet * cores && callRate * pods < CALL_RATE.few;
  const most = Math.min(reading.longest, believed !== undefined && mayBeIdle ? 2 * believed : Infinity);
  const idleCores = demand > most ? Math.max(0, usedCores - most * callRate) : stillIdle;
  demand = Math.min(demand, most);
  const line = { demand, idleCores, told: false, load: callRate, usage: NO_USAGE };
  return { ...filter, line, demand, doubt: undefined };
}
