/** Writes a decision up, with its figures and its reasons. */
import { formatDuration } from '../../api/duration.js';
import { tidyCost } from '../../solver/solve.js';
import type { Allocation } from '../4-solve/allocate.js';
import type { Situation } from '../5-guard/guard.js';
import type { Step } from '../6-stabilise/stabilise.js';
import type { Learned } from '../memory.js';
import type { Decision } from '../types.js';
import type { Outcome } from './outcome.js';
import { explainTier } from './tier.js';

export function decisionOf(
  situation: Situation,
  allocation: Allocation,
  steps: readonly Step[],
  learned: Learned,
): Decision {
  const {
    observation,
    estimate,
    standings,
    sizer,
    forecast: { requests, horizon, surgeEvery },
  } = situation;
  const desired = steps.map((step, index) => step.desired ?? standings[index]!.current);
  const outcome: Outcome = { situation, allocation, desired, loads: sizer.loads('measured', desired) };
  const decision: Decision = {
    tiers: steps.map((step, index) => explainTier(outcome, step, index)),
    feasibility: feasibilityOf(outcome),
    learned,
  };
  if (estimate.effectiveness) decision.effectiveness = estimate.effectiveness;
  if (observation.responseTime !== 'unused') decision.slaMet = slaMetOf(situation);
  // Between two steps of Auto headroom, the counts cover the rate that is needed but not the next step's.
  const betweenSteps =
    allocation.level === 'planned' && !sizer.meets('planned', desired) && sizer.meets('needed', desired);
  if (requests.unknownFor === undefined) {
    decision.arrivalRate = requests.measured;
    decision.forecastRate = requests.predicted;
    decision.forecastHorizon = horizon;
    if (requests.surge > 0) decision.dueSurge = { rate: requests.surge, every: surgeEvery! };
    decision.plannedRate = requests[betweenSteps ? 'needed' : allocation.level];
  }
  if (steps.every((step) => step.desired !== undefined)) decision.cost = tidyCost(sizer.cost(desired));
  if (standings.every((standing) => !standing.lacks)) {
    decision.nextResponseTime = sizer.time('measured', desired);
    if (observation.tiers.every(({ replicas }) => replicas !== undefined)) {
      // Pods that are being removed stop serving at once.
      const ready = standings.map((standing, index) =>
        Math.min(standing.ready, observation.applied ? desired[index]! : Infinity),
      );
      const same = ready.every((count, index) => count === desired[index]);
      decision.predictedResponseTime = same ? decision.nextResponseTime : sizer.time('measured', ready);
    }
    decision.lowerBound = betweenSteps ? tidyCost(sizer.fractionalCost('needed')) : allocation.optimum.lowerBound;
    decision.algorithm = allocation.optimum.algorithm;
  }
  return decision;
}

function slaMetOf({ spec, judgement: { signs, reading } }: Situation): NonNullable<Decision['slaMet']> {
  const missed = signs.find(({ reason }) => reason === 'SLAMissed');
  if (missed) return { status: 'False', reason: 'SLAMissed', message: missed.message };
  if (reading.time !== undefined) {
    return {
      status: 'True',
      reason: 'WithinSLA',
      message: `the response time is within ${formatDuration(spec.sla.responseTime)}`,
    };
  }
  if (reading.requests === 0)
    return { status: 'Unknown', reason: 'NoRequests', message: 'no request has finished lately' };
  return { status: 'Unknown', reason: 'NoData', message: 'the response time cannot be read' };
}

/** Whether the SLA can be met at the measured rate. */
function feasibilityOf({ situation: { spec, standings, sizer }, allocation }: Outcome): Decision['feasibility'] {
  const lacks = standings.find((standing) => standing.lacks)?.lacks;
  if (lacks) {
    const names = spec.tiers.flatMap((tier, index) => (standings[index]!.lacks === lacks ? tier.name : [])).join(', ');
    return lacks === 'DemandUnknown'
      ? { status: 'Unknown', reason: lacks, message: `the service demand is not known yet for ${names}` }
      : { status: 'Unknown', reason: 'NoData', message: `the rate is unknown for ${names}` };
  }
  const { optimum } = allocation;
  const measured = optimum.feasible ? optimum : sizer.cheapest('measured');
  const refusal = sizer.solved.find((solved) => solved.refusal)?.refusal;
  const note = refusal ? `; Auto was used in place of ${spec.solver.algorithm}: ${refusal}` : '';
  if (!measured.feasible) return { status: 'False', reason: measured.reason, message: measured.message + note };
  const message = optimum.feasible ? 'the SLA can be met' : 'the SLA can be met, but not with the full headroom';
  return { status: 'True', reason: 'Feasible', message: message + note };
}
