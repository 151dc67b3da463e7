/**
 * Learns one tier's service demand by the utilisation law (the paper's footnote 2): a pod's CPU is its idle CPU plus
 * the demand times its calls a second. A Kalman filter follows both terms. Readings far from its line are set aside,
 * and believed only if they persist, as after a release.
 */
import type { Seconds } from '../api/duration.js';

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
  readonly variance: { readonly demand: number; readonly idle: number; readonly both: number };
  /** A pod's calls a second when the line was drawn; undefined once they have varied enough to show its slope. */
  readonly drawnAt: number | undefined;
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
/** Shares of the demand: a reading's noise, the drift in a minute, the step by which it is published. */
const NOISE = 0.03;
const DRIFT = 0.01;
const STEP = 0.02;
/** Shares of a pod's cores. Below `quiet`, all of its CPU could be idle; from `busy`, little of it can. */
const USAGE = { noise: 0.002, idleDrift: 0.0005, idleSpread: 0.4, quiet: 0.1, busy: 0.3 };
/** A tier's calls a second: below `least` they set no demand, and below `few` idle CPU can dwarf theirs. */
const CALL_RATE = { least: 1, few: 10 };
/** The factor by which a pod's calls must vary before any of its CPU is put down to idling. */
const VARIATION = 1.25;

/** `known` is what an earlier operator learned. */
export function newFilter(known?: { serviceDemand: Seconds; idleCores: number }): DemandFilter {
  const line = known && {
    demand: known.serviceDemand,
    idleCores: known.idleCores,
    variance: { demand: (NOISE * known.serviceDemand) ** 2, idle: (known.idleCores / 4 + USAGE.noise) ** 2, both: 0 },
    drawnAt: undefined,
  };
  return { time: -Infinity, lastCallRate: undefined, line, demand: line?.demand, doubt: undefined };
}

/** For a time in which the tier was not watched. It may have changed, so readings on either side show no slope. */
export function afterGap(filter: DemandFilter): DemandFilter {
  const { line, doubt } = filter;
  if (line?.drawnAt !== undefined) return newFilter({ serviceDemand: filter.demand!, idleCores: line.idleCores });
  return doubt ? { ...filter, doubt: undefined } : filter;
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
  const minutes = Math.min(elapsed, reading.window) / 60;
  const demandVariance = line.variance.demand + (DRIFT * line.demand) ** 2 * minutes;
  const idleVariance = line.variance.idle + (USAGE.idleDrift * cores) ** 2 * minutes;
  const withDemand = demandVariance * callRate + line.variance.both;
  const withIdle = line.variance.both * callRate + idleVariance;
  const uncertainty = withDemand * callRate + withIdle;
  const busy = line.demand * callRate;
  // Calls vary in size, and the two queries' windows do not line up, which matters as much as the rate is moving.
  const noise =
    (NOISE * usedCores) ** 2 +
    (USAGE.noise * cores) ** 2 +
    (busy * line.demand) / (reading.window * pods) +
    (line.demand * (callRate - (filter.lastCallRate ?? callRate))) ** 2;

  const above = usedCores - line.idleCores - busy;
  const surprise = above > 0 ? Math.max(0, above - reading.startupCores) : above;
  // A saturated pod cannot use the CPU that its calls ask for.
  if (reading.saturated && surprise < 0) return seen;
  if (surprise ** 2 > GATE_DEVIATIONS ** 2 * (uncertainty + noise))
    return doubted(seen, reading, surprise > 0, declared, now);
  if (!reading.settled) return { ...seen, doubt: undefined };

  // Readings within one window share their data, so together they count as one.
  const total = uncertainty + noise / minutes;
  let next: Line;
  if (line.drawnAt !== undefined && Math.max(callRate / line.drawnAt, line.drawnAt / callRate) < VARIATION) {
    // Noise would pass for a slope here, and always a flatter one than the truth.
    next = {
      ...line,
      demand: Math.max(line.demand / 2, line.demand + (Math.min(minutes, 1) * surprise) / callRate / 4),
    };
  } else {
    const variance = {
      demand: demandVariance - withDemand ** 2 / total,
      idle: idleVariance - withIdle ** 2 / total,
      both: line.variance.both - (withDemand * withIdle) / total,
    };
    // Both terms stay above zero. Either way the line still meets the reading.
    const change = Math.max((withDemand * surprise) / total, -0.9 * line.demand);
    const moved = (uncertainty * surprise) / total;
    const idleCores = Math.max(0, line.idleCores + moved - change * callRate);
    const demand = callRate > 0 ? line.demand + (moved - idleCores + line.idleCores) / callRate : line.demand;
    next = { demand: Math.max(demand, line.demand / 10), idleCores, variance, drawnAt: undefined };
  }
  const published = Math.abs(next.demand / filter.demand! - 1) > STEP ? next.demand : filter.demand;
  return { ...seen, line: next, demand: published, doubt: undefined };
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
  // One point fixes only the sum of the two terms, so their errors are opposite.
  const idleVariance = Math.min(USAGE.idleSpread * cores, usedCores) ** 2;
  const variance = {
    demand: idleVariance / callRate ** 2 + (NOISE * demand) ** 2,
    idle: idleVariance,
    both: -idleVariance / callRate,
  };
  return { ...filter, line: { demand, idleCores, variance, drawnAt: callRate }, demand, doubt: undefined };
}
