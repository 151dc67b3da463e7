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
  const {
    judge,
    estimate,
    borrow: { loan },
    attainment,
    budget,
  } = learned;
  const { health, incident } = judge;
  const { latency } = estimate;
  return {
    lastDecisionTime: instantOf(judge.time),
    attainment: rounded(attainment && shareMet(attainment)),
    calibration:
      latency &&
      Object.fromEntries(
        Object.entries(latency.calibration)
          .filter(([name, value]) => name !== 'warmUp' || value > 0)
          .map(([name, value]) => [name, rounded(value)!]),
      ),
    incident: incident && {
      reason: incident.reason,
      message: incident.message,
      since: formatInstant(incident.since),
      lastSeen: incident.lastSeen < judge.time! ? formatInstant(incident.lastSeen) : undefined,
      quietSince: instantOf(incident.quietSince),
    },
    experiment: loan && {
      stage: loan.stage,
      since: formatInstant(loan.since),
      verdict: loan.verdict,
      readyAt: instantOf(loan.readyAt),
      responseTime: durationOf(loan.before.time),
      errorRatio: rounded(loan.before.errors),
      arrivalRate: rounded(loan.before.requests),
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
      calmestExcess: durationOf(estimate.brackets.find(({ calmest }) => calmest < Infinity)?.calmest),
      basis: Object.fromEntries(Object.entries(learned.basis).filter(([, digest]) => digest !== undefined)),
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

function storedTier({ names, judge, estimate, borrow }: Learned, index: number): TierStatus {
  const filter = estimate.filters[index];
  const pool = estimate.pools.learned[index];
  const health = judge.health.tiers[index]!;
  const { good, demand, step, bad, returning, release } = estimate.brackets[index]!;
  const [anchor, ceiling] = [borrow.anchors[index], borrow.ceilings[index]];
  return {
    name: names[index]!,
    serviceDemand: durationOf(filter?.demand),
    idleCores: rounded(filter?.line?.idleCores),
    waitTime: durationOf(pool?.waitTime),
    concurrency: pool && pool.workers < Infinity ? pool.workers : undefined,
    provenLoad: rounded(good),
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
      step: good && rounded(step),
      release,
      provenDemand: durationOf(demand),
      returningLoad: rounded(returning?.load),
      limit: rounded(bad?.load),
      limitSince: instantOf(bad?.since),
      limitUntil: instantOf(bad?.until),
      limitRelease: bad && release,
      anchorReplicas: anchor?.count,
      anchorLoad: rounded(anchor?.load),
      mostReplicas: ceiling?.count,
      mostReplicasUntil: instantOf(ceiling?.until),
      dayHighReplicas: anchor?.high?.count,
      dayHighUntil: instantOf(anchor?.high?.until),
      experimentFrom: borrow.loan && anchor?.count,
      experimentTo: borrow.loan?.counts[index],
    }),
  };
}
