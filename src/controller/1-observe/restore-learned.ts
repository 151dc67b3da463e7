/** Reads back what an earlier operator learned. */
import { parseDuration, type Seconds } from '../../api/duration.js';
import { parseInstant } from '../../api/instant.js';
import { INCIDENT_REASONS } from '../../api/learned.js';
import type { Status, TierStatus } from '../../api/status.js';
import type { Attainment } from '../../policy/1-judge/attainment.js';
import type { TierHealth } from '../../policy/1-judge/health.js';
import type { Incident } from '../../policy/1-judge/incident.js';
import { blankJudge } from '../../policy/1-judge/judge.js';
import { standingAt, type Level } from '../../policy/1-judge/level.js';
import type { PodLog } from '../../policy/1-judge/pods.js';
import { bounded } from '../../policy/2-estimate/calibration.js';
import { newFilter } from '../../estimator/demand.js';
import { NO_ROOM } from '../../policy/2-estimate/evidence/evidence.js';
import type { Experiment } from '../../policy/2-estimate/evidence/experiment.js';
import { UNPROVEN, type Proof } from '../../policy/2-estimate/evidence/proof.js';
import { LONGEST_STEP } from '../../policy/2-estimate/evidence/step.js';
import { newRecord } from '../../policy/2-estimate/latency.js';
import { NO_WAITS, type LearnedWait } from '../../estimator/waits.js';
import { budgetOf } from '../../policy/3-forecast/budget.js';
import type { Learned } from '../../policy/memory.js';

const positive = (value: number | undefined): number | undefined =>
  value !== undefined && value > 0 ? value : undefined;
const secondsIn = (text: string = ''): Seconds | undefined => parseDuration(text);
const levelAt = (value: number | undefined, time: Seconds = 0): Level | undefined =>
  value === undefined || value < 0 ? undefined : standingAt(value, time);

/** Whatever cannot be used, as after an edit by hand, is taken as not known. */
export function learnedIn(status: Status): Learned {
  const { tiers = [], calibration, memory = {} } = status;
  const time = parseInstant(status.lastDecisionTime);
  const excess = secondsIn(memory.calmestExcess);
  const incident = incidentIn(status, time);
  return {
    names: tiers.map(({ name }) => name),
    judge: {
      ...blankJudge(tiers.length),
      time,
      health: {
        requests: levelAt(memory.arrivalRate, time),
        time: secondsIn(memory.responseTime),
        errors: memory.errorRatio === undefined ? undefined : Math.max(0, memory.errorRatio),
        tiers: tiers.map((tier) => healthIn(tier, time)),
      },
      incident,
      podLogs: tiers.map((tier) => podLogIn(tier, parseInstant(status.lastScaleTime))),
      doubtedSince: parseInstant(memory.doubtedSince),
      dayHighs: tiers
        .map(({ memory: { dayHighReplicas: count = 0, dayHighUntil } = {} }) => ({
          count,
          until: parseInstant(dayHighUntil) ?? 0,
        }))
        .map((high) => (high.until > 0 ? high : undefined)),
    },
    estimate: {
      filters: tiers.map(({ serviceDemand, idleCores = 0 }) => {
        const demand = positive(secondsIn(serviceDemand));
        return demand === undefined
          ? undefined
          : newFilter({ serviceDemand: demand, idleCores: Math.max(0, idleCores) });
      }),
      pools: { ...NO_WAITS, learned: tiers.map(poolIn) },
      latency: calibration && newRecord(bounded(calibration), secondsIn(memory.unexplainedTime)),
      evidence: {
        proofs: tiers.map(proofIn),
        room: tiers.map(() => NO_ROOM),
        calm: excess === undefined ? undefined : { usual: undefined, calmest: { excess, tiers: undefined } },
        experiment: incident && experimentIn(status),
        examined: incident !== undefined,
      },
    },
    attainment: attainmentIn(status),
    budget: budgetOf(memory.marginAdjustment ?? 0, memory.missesInHand ?? 0),
  };
}

function healthIn({ memory = {} }: TierStatus, time: Seconds = 0): TierHealth {
  const replicas = positive(memory.healthyReplicas);
  return {
    counts: replicas ? [{ value: replicas, until: time }] : [],
    calls: levelAt(memory.arrivalRate, time),
    cpu: levelAt(memory.cpuUsage, time),
    pods: replicas,
    time: secondsIn(memory.responseTime),
  };
}

/** A step that was taken just before the restart is still on trial. */
function podLogIn({ currentReplicas = 0, memory = {} }: TierStatus, scaledAt: Seconds | undefined): PodLog {
  const { healthyReplicas = 0 } = memory;
  if (scaledAt === undefined || currentReplicas <= 0 || healthyReplicas <= currentReplicas) return [];
  return [
    { since: -Infinity, ready: healthyReplicas, starting: 0 },
    { since: scaledAt, ready: currentReplicas, starting: 0 },
  ];
}

function poolIn({ waitTime: text, concurrency, memory = {} }: TierStatus): LearnedWait | undefined {
  const waitTime = secondsIn(text);
  return waitTime === undefined
    ? undefined
    : {
        waitTime,
        scale: positive(memory.slotScale) ?? 1,
        workers: positive(concurrency) ?? Infinity,
        hidden: memory.hidesQueue ?? false,
      };
}

function proofIn({ provenLoad, memory = {} }: TierStatus): Proof {
  const [load, until] = [positive(memory.limit), parseInstant(memory.limitUntil)];
  return {
    ...UNPROVEN,
    load: positive(provenLoad),
    step: Math.min(Math.max(memory.step ?? 0, -LONGEST_STEP), LONGEST_STEP),
    limit: load && until ? { load, until, release: memory.limitRelease } : undefined,
  };
}

function incidentIn({ incident }: Status, lastSeen: Seconds | undefined): Incident | undefined {
  const reason = INCIDENT_REASONS.find((known) => known === incident?.reason);
  const since = parseInstant(incident?.since);
  if (!incident || !reason || since === undefined) return undefined;
  return {
    reason,
    message: incident.message,
    since,
    lastSeen: lastSeen ?? since,
    quietSince: parseInstant(incident.quietSince),
  };
}

function experimentIn({ experiment, tiers = [] }: Status): Experiment | undefined {
  const since = parseInstant(experiment?.since);
  if (!experiment || since === undefined) return undefined;
  const from = tiers.map((tier) => tier.memory?.experimentFrom ?? tier.currentReplicas ?? 0);
  const before = { time: secondsIn(experiment.responseTime) ?? 0, errors: 0, requests: experiment.arrivalRate ?? 0 };
  if (experiment.stage === 'Futile') return { stage: 'Futile', from, since, before };
  const to = tiers.map((tier) => tier.memory?.experimentTo ?? 0);
  const bold = to.some((count, index) => count >= 2 * from[index]!);
  return { stage: 'Trying', from, to, since, bold, firstLoads: [], readyAt: undefined, before };
}

function attainmentIn({ memory = {} }: Status): Attainment | undefined {
  const { minutesMet: met = [], minutesMissed: missed = [] } = memory;
  const time = parseInstant(memory.lastMinute);
  const usable = met.length > 0 && met.length === missed.length && [...met, ...missed].every((minutes) => minutes >= 0);
  return usable && time !== undefined ? { time, met, missed } : undefined;
}
