/** Reads back what an earlier operator learned. */
import { parseDuration, type Seconds } from '../../api/duration.js';
import { parseInstant } from '../../api/instant.js';
import { INCIDENT_REASONS, LOAN_STAGES, LOAN_VERDICTS } from '../../api/learned.js';
import type { Status, TierStatus } from '../../api/status.js';
import type { Attainment } from '../../policy/1-judge/attainment.js';
import type { TierHealth } from '../../policy/1-judge/health.js';
import type { Incident } from '../../policy/1-judge/incident.js';
import { blankJudge } from '../../policy/1-judge/judge.js';
import { standingAt, type Level } from '../../policy/1-judge/level.js';
import type { PodLog } from '../../policy/1-judge/pods.js';
import { bounded } from '../../policy/2-estimate/calibration.js';
import { newFilter } from '../../estimator/demand.js';
import { UNPROVEN, type Bracket } from '../../policy/2-estimate/bracket.js';
import { newRecord } from '../../policy/2-estimate/latency.js';
import { NO_WAITS, type LearnedWait } from '../../estimator/waits.js';
import { budgetOf } from '../../policy/3-forecast/budget.js';
import type { Anchor } from '../../policy/5-borrow/anchor.js';
import type { Loan } from '../../policy/5-borrow/loan.js';
import type { Learned } from '../../policy/memory.js';
import { TUNING } from '../../policy/tuning.js';

const positive = (value: number | undefined): number | undefined =>
  value !== undefined && value > 0 ? value : undefined;
const secondsIn = (text: string = ''): Seconds | undefined => parseDuration(text);
const levelAt = (value: number | undefined, time: Seconds = 0): Level | undefined =>
  value === undefined || value < 0 ? undefined : standingAt(value, time);

/** Whatever cannot be used, as after an edit by hand, is taken as not known. */
export function learnedIn(status: Status): Learned {
  const { tiers = [], calibration, memory = {} } = status;
  const time = parseInstant(status.lastDecisionTime);
  const { queries, model, sla, forget } = memory.basis ?? {};
  const incident = incidentIn(status, time);
  return {
    names: tiers.map(({ name }) => name),
    basis: { queries, model, sla, forget },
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
      pods: tiers.map((tier) => ({ log: podLogIn(tier, parseInstant(status.lastScaleTime)), shortfall: undefined })),
      doubtedSince: parseInstant(memory.doubtedSince),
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
      brackets: tiers.map((tier) => bracketIn(tier, secondsIn(memory.calmestExcess))),
    },
    borrow: {
      anchors: tiers.map(anchorIn),
      loan: loanIn(status),
      ceilings: tiers.map(({ memory = {} }) => countUntil(memory.mostReplicas, memory.mostReplicasUntil)),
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

function bracketIn({ provenLoad, memory = {} }: TierStatus, calmest: Seconds = Infinity): Bracket {
  const [load, until] = [positive(memory.limit), parseInstant(memory.limitUntil)];
  const [returning, goal] = [memory.returningLoad ?? -1, positive(memory.anchorLoad)];
  return {
    ...UNPROVEN,
    calmest,
    release: memory.release ?? memory.limitRelease,
    good: positive(provenLoad),
    demand: positive(secondsIn(memory.provenDemand)),
    step: Math.min(Math.max(memory.step ?? 0, 0), TUNING.longestStep),
    bad:
      load && until ? { load, since: parseInstant(memory.limitSince) ?? until - TUNING.harmMemory, until } : undefined,
    returning: returning >= 0 && goal ? { load: returning, goal, time: 0 } : undefined,
  };
}

function countUntil(
  count: number | undefined,
  instant: string | undefined,
): { count: number; until: Seconds } | undefined {
  const until = parseInstant(instant);
  return count !== undefined && count > 0 && until !== undefined ? { count, until } : undefined;
}

/** A status with no anchor has the last healthy count, which is a better home than where its latest trial began. */
function anchorIn({ provenLoad, memory = {} }: TierStatus): Anchor | undefined {
  const count = positive(memory.anchorReplicas) ?? positive(memory.healthyReplicas) ?? positive(memory.experimentFrom);
  if (count === undefined) return undefined;
  const load = Math.max(0, memory.anchorLoad ?? provenLoad ?? 0);
  return {
    count,
    load,
    healthy: memory.healthyReplicas !== undefined,
    high: countUntil(memory.dayHighReplicas, memory.dayHighUntil),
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
    lastSeen: parseInstant(incident.lastSeen) ?? lastSeen ?? since,
    quietSince: parseInstant(incident.quietSince),
  };
}

function loanIn({ experiment, tiers = [] }: Status): Loan | undefined {
  const stage = LOAN_STAGES.find((known) => known === experiment?.stage);
  const since = parseInstant(experiment?.since);
  if (!experiment || !stage || since === undefined) return undefined;
  const verdict = LOAN_VERDICTS.find((known) => known === experiment.verdict);
  return {
    stage,
    since,
    verdict,
    // Replicas that were given back with no verdict are not known, and so cannot be taken again.
    readyAt: stage === 'Futile' && !verdict ? since : parseInstant(experiment.readyAt),
    counts: tiers.map((tier) => Math.max(0, tier.memory?.experimentTo ?? 0)),
    before: {
      time: secondsIn(experiment.responseTime) ?? 0,
      errors: experiment.errorRatio ?? 0,
      requests: experiment.arrivalRate ?? 0,
    },
  };
}

function attainmentIn({ memory = {} }: Status): Attainment | undefined {
  const { minutesMet: met = [], minutesMissed: missed = [] } = memory;
  const time = parseInstant(memory.lastMinute);
  const usable = met.length > 0 && met.length === missed.length && [...met, ...missed].every((minutes) => minutes >= 0);
  return usable && time !== undefined ? { time, met, missed } : undefined;
}
