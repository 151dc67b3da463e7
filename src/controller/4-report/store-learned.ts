/** Writes what the policy has learned into the status, which keeps it over a restart. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { formatInstant } from '../../api/instant.js';
import type { Status, TierStatus } from '../../api/status.js';
import { shareMet } from '../../policy/1-judge/attainment.js';
import { healthyCount } from '../../policy/1-judge/health.js';
import { lowest, type Level } from '../../policy/1-judge/level.js';
import { LEAST_WATCH } from '../../policy/1-judge/signs.js';
import type { Learned } from '../../policy/memory.js';

export function rounded(value: number | undefined): number | undefined {
  return value !== undefined && Number.isFinite(value) ? Number(value.toPrecision(4)) : undefined;
}

const durationOf = (seconds: Seconds | undefined): string | undefined =>
  seconds === undefined ? undefined : formatDuration(Math.max(0, seconds), 4);
const instantOf = (time: Seconds | undefined): string | undefined =>
  time === undefined ? undefined : formatInstant(time);
const floorOf = (level: Level | undefined): number | undefined => rounded(level && lowest(level));
const unlessEmpty = <Fields extends object>(fields: Fields): Fields | undefined =>
  Object.values(fields).some((value) => value !== undefined) ? fields : undefined;

/** The part of a status that holds what was learned. */
export function storedForm(learned: Learned): Status & { tiers: TierStatus[] } {
  const { judge, estimate, attainment, budget } = learned;
  const { health, incident } = judge;
  const { latency, evidence } = estimate;
  const { experiment, calm } = evidence;
  return {
    lastDecisionTime: instantOf(judge.time),
    attainment: rounded(attainment && shareMet(attainment)),
    calibration:
      latency &&
      Object.fromEntries(Object.entries(latency.calibration).map(([name, value]) => [name, rounded(value)!])),
    incident: incident && {
      reason: incident.reason,
      message: incident.message,
      since: formatInstant(incident.since),
      quietSince: instantOf(incident.quietSince),
    },
    experiment: experiment && {
      stage: experiment.stage,
      since: formatInstant(experiment.since),
      responseTime: durationOf(experiment.before.time),
      arrivalRate: rounded(experiment.before.requests),
    },
    memory: unlessEmpty({
      // A level that has stood for only a moment must not come back as one that has stood for long.
      arrivalRate:
        health.requests && (incident || latency || judge.time! - health.requests.since >= LEAST_WATCH)
          ? floorOf(health.requests)
          : undefined,
      responseTime: durationOf(health.time),
      errorRatio: rounded(health.errors),
      unexplainedTime: durationOf(latency?.unexplained),
      calmestExcess: durationOf(calm?.calmest.excess),
      marginAdjustment: rounded(budget.adjustment) || undefined,
      missesInHand: rounded(budget.credit) || undefined,
      doubtedSince: instantOf(judge.doubtedSince),
      lastMinute: instantOf(attainment?.time),
      minutesMet: attainment && [...attainment.met],
      minutesMissed: attainment && [...attainment.missed],
    }),
    tiers: learned.names.map((_, index) => storedTier(learned, index)),
  };
}

function storedTier({ names, judge, estimate }: Learned, index: number): TierStatus {
  const filter = estimate.filters[index];
  const pool = estimate.pools.learned[index];
  const health = judge.health.tiers[index]!;
  const { proofs, experiment } = estimate.evidence;
  const { load, step, limit } = proofs[index]!;
  return {
    name: names[index]!,
    serviceDemand: durationOf(filter?.demand),
    idleCores: rounded(filter?.line?.idleCores),
    waitTime: durationOf(pool?.waitTime),
    concurrency: pool && pool.workers < Infinity ? pool.workers : undefined,
    provenLoad: rounded(load),
    memory: unlessEmpty({
      healthyReplicas: healthyCount(health) || undefined,
      arrivalRate:
        health.calls && (judge.incident || judge.time! - health.calls.since >= LEAST_WATCH)
          ? floorOf(health.calls)
          : undefined,
      cpuUsage: floorOf(health.cpu),
      responseTime: durationOf(health.time),
      hidesQueue: pool?.hidden || undefined,
      slotScale: pool && pool.workers < Infinity ? rounded(pool.scale) : undefined,
      step: load === undefined ? undefined : rounded(step),
      limit: rounded(limit?.load),
      limitUntil: instantOf(limit?.until),
      limitRelease: limit?.release,
      dayHighReplicas: judge.dayHighs[index]?.count,
      dayHighUntil: instantOf(judge.dayHighs[index]?.until),
      experimentFrom: experiment?.from[index],
      experimentTo: experiment?.stage === 'Trying' ? experiment.to[index] : undefined,
    }),
  };
}
