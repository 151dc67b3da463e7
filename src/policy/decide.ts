import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { withMinute } from './1-judge/attainment.js';
import { judge } from './1-judge/judge.js';
import { demandsOf, estimate } from './2-estimate/estimate.js';
import { steer } from './3-forecast/budget.js';
import { forecast } from './3-forecast/forecast.js';
import { allocate, overdue } from './4-solve/allocate.js';
import { serviceOf } from './4-solve/service.js';
import { Sizer } from './4-solve/sizer.js';
import { standingsOf } from './4-solve/standing.js';
import type { Situation } from './5-guard/guard.js';
import { boundsFor, forbidsShrinking } from './5-guard/guards.js';
import { stabilise } from './6-stabilise/stabilise.js';
import { decisionOf } from './7-explain/decision.js';
import { withHistory } from './history.js';
import { fitted, type Memory } from './memory.js';
import type { Decision, Observation } from './types.js';

/**
 * Decides every tier's replicas: judge, estimate, forecast, solve, guard, stabilise. It changes none of its arguments,
 * and may be called at any time; `now` is in Unix seconds.
 */
export function decide(
  spec: Spec,
  observation: Observation,
  earlier: Memory,
  now: Seconds,
): { decision: Decision; memory: Memory } {
  const before = withHistory(fitted(earlier, spec), spec, observation, now);
  const judgement = judge(spec, observation, before.judge, demandsOf(spec, before.estimate.filters), now);
  const application = estimate(spec, observation, judgement, before.estimate, now);
  const rates = forecast(
    spec,
    observation,
    judgement,
    before.forecast,
    { budget: before.budget, boost: application.boost },
    now,
  );

  const standings = standingsOf(spec, observation, application, rates, before.tiers, now);
  const pinned = standings.map(({ lacks, current }) => lacks && current);
  const sizer = new Sizer(spec, application, rates.tiers, pinned, before.solved);
  const situation: Situation = {
    spec,
    observation,
    judgement,
    estimate: application,
    forecast: rates,
    standings,
    sizer,
    now,
  };
  const bounds = standings.map((_, index) => boundsFor(situation, index));
  // If no tier may shrink, the solver looks only upwards.
  const mayShrink = standings.some(({ current }, index) => !forbidsShrinking(bounds[index]!, current));
  const allocation = allocate(
    spec,
    sizer,
    standings.map(({ current }) => current),
    mayShrink,
    before.forgone,
    now,
  );

  const steps = stabilise(situation, allocation.counts, bounds);

  const { time } = judgement.reading;
  const service = judgement.doubt ? undefined : serviceOf(situation, allocation.optimum);
  const learned = {
    names: before.names,
    judge: judgement.memory,
    estimate: application.memory,
    attainment: withMinute(before.attainment, time === undefined ? undefined : time <= spec.sla.responseTime, now),
    budget: steer(before.budget, service, spec.sla.attainment, now),
  };
  const decision = decisionOf(situation, allocation, steps, learned);
  const heldUp = decision.tiers.some(({ heldBy }) => heldBy === 'ProvenLoad' || heldBy === 'ResponseTimeHigh');
  return {
    decision,
    memory: {
      // Spelled out, since spreading `learned` here takes a quarter of a replay's time.
      names: learned.names,
      judge: learned.judge,
      estimate: learned.estimate,
      attainment: learned.attainment,
      budget: learned.budget,
      basis: before.basis,
      forecast: rates.memory,
      forgone: heldUp ? overdue(now) : allocation.forgone,
      solved: sizer.remembered,
      tiers: steps.map((step) => step.memory),
    },
  };
}
