/** What the time before a start teaches. */
import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { blankJudge, judge } from './1-judge/judge.js';
import { timingOf } from './1-judge/reading.js';
import { demandsOf } from './2-estimate/estimate.js';
import { NO_EVIDENCE, NO_ROOM, weigh, type Evidence } from './2-estimate/evidence/evidence.js';
import { UNPROVEN } from './2-estimate/evidence/proof.js';
import type { Memory } from './memory.js';
import type { Observation, PastSample } from './types.js';

const MAX_POINTS = 1440;
const LONGEST_STEP: Seconds = 15;
/** Closer samples than this tell the judge nothing more. */
const JUDGED_EVERY: Seconds = 30;
/** History that ended this long ago, as after a wait behind many resources, no longer says what is usual now. */
const LATE: Seconds = 1800;

/**
 * The past that `decide` can use after a start: enough to cover the scale-down delay and, for Auto headroom or for
 * `evidence` of what the tiers can handle, several hours. The length is 0 if none is needed.
 */
export function historyWindow(spec: Spec, evidence: boolean = false): { length: Seconds; step: Seconds } {
  const { interval, scaleDownDelay, headroom } = spec.scaling;
  // Two steps to spare, since a range query's points need not line up with the start of the delay.
  const step = Math.ceil(Math.max(Math.min(interval, LONGEST_STEP), scaleDownDelay / (MAX_POINTS - 2)));
  if (headroom === 'Auto' || evidence) return { length: MAX_POINTS * step, step };
  return { length: scaleDownDelay > 0 ? scaleDownDelay + 2 * step : 0, step };
}

export function learnsPatterns({ scaling }: Spec): boolean {
  return scaling.headroom === 'Auto' && scaling.learnPatterns;
}

/** Judges the past as if it had been watched, for the usual rate, a collapse that is under way, and the proven loads. */
export function withHistory(memory: Memory, spec: Spec, observation: Observation, now: Seconds): Memory {
  if (!observation.history) return memory;
  const demands = demandsOf(spec, memory.estimate.filters);
  const modelled = {
    demands,
    cpuTimes: demands.map(() => 0),
    workers: [],
    scatter: memory.estimate.latency?.calibration.scatter ?? 0,
  };
  let past = blankJudge(spec.tiers.length);
  let evidence: Evidence = { ...NO_EVIDENCE, proofs: demands.map(() => UNPROVEN), room: demands.map(() => NO_ROOM) };
  // A new series' rate reads low until its window has filled, and would set the level of a collapse too low.
  const filledAt = (observation.history[0]?.time ?? 0) + timingOf(observation).window;
  for (const sample of observation.history) {
    if (sample.time < filledAt || sample.time > now || sample.time - (past.time ?? -Infinity) < JUDGED_EVERY) continue;
    const seen = observationAt(sample, observation);
    const judgement = judge(spec, seen, past, demands, sample.time);
    evidence = weigh(spec, seen, judgement, evidence, modelled, sample.time);
    past = judgement.memory;
  }

  const { health, incident } = memory.judge;
  const proofs = memory.estimate.evidence.proofs.map((proof, index) => {
    const { load = 0, step } = evidence.proofs[index]!;
    return load > (proof.load ?? 0) && !proof.limit
      ? { ...proof, load, step: Math.min(step, proof.load ? proof.step : step) }
      : proof;
  });
  // An incident that is already known has its own account of what was usual before it.
  const isLate = now - (past.time ?? now) > LATE;
  const requests =
    (incident || isLate) && health.requests ? health.requests : (past.health.requests ?? health.requests);
  const collapse =
    !isLate && past.incident?.reason === 'LoadCollapsed' && past.health.requests ? past.incident : undefined;
  return {
    ...memory,
    judge: { ...memory.judge, health: { ...health, requests }, incident: incident ?? collapse },
    estimate: { ...memory.estimate, evidence: { ...memory.estimate.evidence, proofs } },
  };
}

function observationAt(sample: PastSample, { window, lag, tiers }: Observation): Observation {
  const { arrivalRate, responseTime = 'unused', errorRatio, tierRates, readyReplicas = [] } = sample;
  return {
    arrivalRate,
    responseTime,
    errorRatio,
    window,
    lag,
    applied: false,
    tiers: tiers.map(({ cores, cost }, index) => {
      const ready = readyReplicas[index];
      const replicas = typeof ready === 'number' ? ready : undefined;
      return {
        replicas,
        readyReplicas: replicas,
        arrivalRate: tierRates[index] ?? 'unused',
        cpuUsage: 'unused',
        cores,
        cost,
      };
    }),
  };
}
