import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { withMinute } from './1-judge/attainment.js';
import { judge } from './1-judge/judge.js';
import { linesOf, estimate } from './2-estimate/estimate.js';
import { steer } from './3-forecast/budget.js';
import { forecast } from './3-forecast/forecast.js';
import { allocate, overdue } from './4-solve/allocate.js';
import { floorOf } from './4-solve/floor.js';
import { serviceOf } from './4-solve/service.js';
import { Sizer } from './4-solve/sizer.js';
import { standingsOf } from './4-solve/standing.js';
import { borrow, newsOf } from './5-borrow/borrow.js';
import { boundsFor, forbidsShrinking } from './6-guard/guards.js';
import { stabilise } from './7-stabilise/stabilise.js';
import { conclusionOf } from './8-explain/conclusion.js';
import { fitted, type Learned, type Memory } from './memory.js';
import { withHistory } from './past.js';
import { TUNING, type Tuning } from './tuning.js';
import type { Conclusion, Observation } from './types.js';

export interface Decision extends Conclusion {
  learned: Learned;
}

/**
 * Decides every tier's replicas: judge, estimate, forecast, solve, borrow, guard, stabilise. It changes none of its
 * arguments, and may be called at any time; `now` is in Unix seconds.
 */
export function decide(
  spec: Spec,
  observation: Observation,
  earlier: Memory,
  now: Seconds,
  tuning: Tuning = TUNING,
): { decision: Decision; memory: Memory } {
  const before = withHistory(fitted(earlier, spec, observation.forget), spec, observation, now, tuning);
  const judgement = judge(spec, observation, before.judge, linesOf(spec, before.estimate.filters), now, tuning);
  const { reading } = judgement;
  const application = estimate(spec, judgement, before.estimate, newsOf(before.borrow), now, tuning);
  const allowance = { budget: before.budget, boost: application.boost };
  const rates = forecast(spec, observation, judgement, before.forecast, allowance, now);

  const standings = standingsOf(spec, reading, application, rates, before.tiers, now);
  const floors = standings.map((standing, index) =>
    reading.watchesUsers
      ? floorOf(application.memory.brackets[index]!, rates.tiers[index]!, reading.tiers[index]!, standing, tuning)
      : undefined,
  );
  const pinned = standings.map(({ lacks, current }) => lacks && current);
  const least = floors.map((floor) => floor?.count ?? 0);
  const sizer = new Sizer(spec, application, rates.tiers, pinned, least, before.solved);
  const solved = { spec, judgement, estimate: application, forecast: rates, standings, floors, sizer, now, tuning };
  // Added in place, since a spread here takes much of a replay's time.
  const situation = Object.assign(solved, { borrowing: borrow(solved, before.borrow) });

  const bounds = standings.map((_, index) => boundsFor(situation, index));
  // If no tier may shrink, the solver looks only upwards.
  const mayShrink = standings.some(({ current }, index) => !forbidsShrinking(bounds[index]!, current));
  const current = standings.map((standing) => standing.current);
  const proposal = allocate(spec, sizer, current, mayShrink, before.forgone, now);
  const steps = stabilise(situation, proposal.counts, bounds);

  const met = reading.time === undefined ? undefined : reading.time <= spec.sla.responseTime;
  const service = judgement.doubt ? undefined : serviceOf(situation, proposal.optimum);
  const learned: Learned = {
    names: before.names,
    basis: before.basis,
    judge: judgement.memory,
    estimate: application.memory,
    borrow: situation.borrowing.memory,
    attainment: withMinute(before.attainment, met, now),
    budget: steer(before.budget, service, spec.sla.attainment, now),
  };
  const decision = Object.assign(conclusionOf(situation, proposal, steps), { learned });
  // A saving that the evidence has held up has waited already.
  const heldUp = steps.some(
    ({ desired }, index) => desired === least[index] && desired! > proposal.optimum.replicas[index]!,
  );
  const kept = {
    forecast: rates.memory,
    forgone: heldUp || situation.borrowing.memory.loan ? overdue(now) : proposal.forgone,
    solved: sizer.remembered,
    tiers: steps.map((step) => step.memory),
  };
  return { decision, memory: Object.assign(kept, learned) };
}
