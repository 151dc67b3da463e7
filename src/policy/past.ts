/** What the time before a start teaches. */
import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { blankJudge, judge } from './1-judge/judge.js';
import { timingOf } from './1-judge/reading.js';
import { UNPROVEN, type Bracket } from './2-estimate/bracket.js';
import { linesOf } from './2-estimate/estimate.js';
import { NO_LOAN, weigh } from './2-estimate/evidence.js';
import type { Memory } from './memory.js';
import type { Tuning } from './tuning.js';
import type { Observation, PastSample } from './types.js';

/** Closer samples than this tell the judge nothing more. */
const JUDGED_EVERY: Seconds = 30;
/** History that ended this long ago, as after a wait behind many resources, no longer says what is usual now. */
const LATE: Seconds = 1800;

/** Judges the past as if it had been watched, for the usual rates, a collapse that is under way, and the proven loads. */
export function withHistory(
  memory: Memory,
  spec: Spec,
  observation: Observation,
  now: Seconds,
  tuning: Tuning,
): Memory {
  if (!observation.history) return memory;
  const lines = linesOf(spec, memory.estimate.filters);
  const known = {
    ...NO_LOAN,
    demands: [],
    busy: [],
    beyondCpu: [],
    onCpu: undefined,
    scatter: memory.estimate.latency?.calibration.scatter ?? 0,
  };
  let past = blankJudge(spec.tiers.length);
  let proven: readonly Bracket[] = lines.map(() => UNPROVEN);
  // A new series' rate reads low until its window has filled, and would set the level of a collapse too low.
  const filledAt = (observation.history[0]?.time ?? 0) + timingOf(observation).window;
  for (const sample of observation.history) {
    if (sample.time < filledAt || sample.time > now || sample.time - (past.time ?? -Infinity) < JUDGED_EVERY) continue;
    const judgement = judge(spec, observationAt(sample, observation), past, lines, sample.time, tuning);
    proven = weigh(spec, judgement, proven, known, sample.time, tuning);
    past = judgement.memory;
  }

  const { health, incident } = memory.judge;
  const brackets = memory.estimate.brackets.map((bracket, index) => {
    const { good = 0, step } = proven[index]!;
    return good > (bracket.good ?? 0) && !bracket.bad
      ? { ...bracket, good, step: Math.min(step, bracket.good ? bracket.step : step) }
      : bracket;
  });
  // An incident that is already known has its own account of what was usual before it.
  const isLate = now - (past.time ?? now) > LATE;
  const usual = <Rate>(watched: Rate | undefined, earlier: Rate | undefined): Rate | undefined =>
    incident || isLate ? (watched ?? earlier) : (earlier ?? watched);
  const requests = usual(health.requests, past.health.requests);
  const tiers = health.tiers.map((tier, index) => ({
    ...tier,
    calls: usual(tier.calls, past.health.tiers[index]!.calls),
  }));
  const collapse =
    !isLate && past.incident?.reason === 'LoadCollapsed' && past.health.requests ? past.incident : undefined;
  return {
    ...memory,
    judge: { ...memory.judge, health: { ...health, requests, tiers }, incident: incident ?? collapse },
    estimate: { ...memory.estimate, brackets },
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
