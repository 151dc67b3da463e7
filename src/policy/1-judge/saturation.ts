/** Whether a tier's CPU is full. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { TierReading } from './reading.js';

const FULL = 0.95;

/**
 * The cores that the ready pods use. Starting pods may burn CPU too, or none, so what they could have burnt is left
 * out, but never so much that the calls could not have been served.
 */
export function servingCpu({ cpu, startupCpu, calls = 0 }: TierReading, demand: Seconds = 0): number | undefined {
  return cpu && Math.max(cpu - startupCpu, Math.min(cpu, calls * demand));
}

/** The whole pods that this CPU fills. */
export function busyPods(tier: TierReading): number {
  return Math.floor((servingCpu(tier) ?? 0) / tier.cores);
}

/** Under a loose SLA a tier may be meant to run this busy. It is full if its queue alone would break the SLA. */
export function isFull({ sla }: Spec, { visits }: Tier, reading: TierReading, demand: Seconds = 0): boolean {
  const { pods, cores } = reading;
  if (!pods) return false;
  const utilization = (servingCpu(reading, demand) ?? 0) / (pods.mean * cores);
  return utilization >= FULL && (visits * demand) / cores >= sla.responseTime * (1 - utilization);
}
