/** The signs of an incident. Each gives its finding in words, or nothing. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tuning } from '../tuning.js';
import { figure, percentage } from '../words.js';
import type { Health } from './health.js';
import { isFarBelow, lowest, type Level } from './level.js';
import type { Reading } from './reading.js';

/** Errors are high from twice their usual share plus `least`. Until that share is known, it is taken as `atFirst`. */
const ERRORS = { least: 0.02, atFirst: 0.04, deviations: 3 };
/** A fall within this many deviations of counting is noise. */
const COUNTING_DEVIATIONS = 4;
/** With nothing else to go by, a rate must have been watched for this long before it can be said to collapse. */
export const LEAST_WATCH: Seconds = 600;

export function slaMissed({ sla }: Spec, { time, span, window }: Reading): string | undefined {
  if (time === undefined || time <= sla.responseTime) return undefined;
  const over = span >= 2 * window ? ` over the last ${Math.round(span / 60)} minutes` : '';
  return `the response time${over} is ${formatDuration(time)}, above the SLA of ${formatDuration(sla.responseTime)}`;
}

export function errorsHigh({ errors, requests = 0, window }: Reading, health: Health): string | undefined {
  const usual = health.errors ?? ERRORS.atFirst;
  const byChance = ERRORS.deviations * Math.sqrt(Math.max(usual, ERRORS.least / 2) / Math.max(1, requests * window));
  if (errors === undefined || errors <= usual + Math.max(usual + ERRORS.least, byChance)) return undefined;
  const against = health.errors === undefined ? '' : `, against a usual ${percentage(usual)}`;
  return `${percentage(errors)} of requests fail${against}`;
}

export function loadCollapsed(
  spec: Spec,
  reading: Reading,
  health: Health,
  wasSo: boolean,
  now: Seconds,
): string | undefined {
  const { ratesOnly, window, requests } = reading;
  // Whoever measures nothing else and sets no delay has asked for the optimum at once.
  if (ratesOnly && spec.scaling.scaleDownDelay === 0) return undefined;
  if (!health.requests) return requests === 0 && reading.watchesUsers ? 'no request has been seen yet' : undefined;
  const fell = (level: Level | undefined, rate: number | undefined): boolean =>
    level !== undefined &&
    rate !== undefined &&
    isFarBelow(level, rate, wasSo) &&
    lowest(level) - rate > COUNTING_DEVIATIONS * Math.sqrt(lowest(level) / window) &&
    (!ratesOnly || now - level.since >= LEAST_WATCH);
  if (fell(health.requests, requests))
    return `requests fell from ${figure(health.requests.mean)} to ${figure(requests!)} a second`;
  const index = health.tiers.findIndex(({ calls }, at) => fell(calls, reading.tiers[at]!.calls));
  if (index < 0) return undefined;
  const [before, after] = [health.tiers[index]!.calls!.mean, reading.tiers[index]!.calls!];
  return `calls to ${spec.tiers[index]!.name} fell from ${figure(before)} to ${figure(after)} a second`;
}

/** As when calls fail early. A fall that fewer requests or fewer pods explain does not count. */
export function cpuCollapsed(
  spec: Spec,
  reading: Reading,
  health: Health,
  wasSo: boolean,
  { leastCpu }: Tuning,
): string | undefined {
  const traffic = (reading.requests ?? 0) / (health.requests?.mean ?? 0);
  for (const [index, { cpu: usual, pods: usualPods }] of health.tiers.entries()) {
    const { cpu, pods } = reading.tiers[index]!;
    if (!usual || !usualPods || !pods || cpu === undefined || usual.mean < leastCpu) continue;
    if (!isFarBelow(usual, cpu / Math.min(1, traffic, pods.mean / usualPods), wasSo)) continue;
    return `the CPU usage of ${spec.tiers[index]!.name} fell from ${figure(usual.mean)} to ${figure(cpu)} cores`;
  }
  return undefined;
}

/** As when calls fail early, in tiers that use too little CPU to tell. More pods, or a flood of cheap requests, would explain it too. */
export function timeCollapsed(
  { time, requests = 0, tiers }: Reading,
  health: Health,
  wasSo: boolean,
  tuning: Tuning,
): string | undefined {
  if (time === undefined || !health.time || time >= tuning.collapsedTime * health.time) return undefined;
  if (
    !wasSo &&
    (tiers.some(({ pods }) => pods?.added) || requests > tuning.jumpAgainstCpu * (health.requests?.mean ?? 0))
  )
    return undefined;
  return `the response time fell from ${formatDuration(health.time)} to ${formatDuration(time)}, as when calls fail early`;
}
