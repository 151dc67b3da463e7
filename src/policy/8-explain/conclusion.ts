/** Writes a decision up, with its figures and its reasons. */
import { formatDuration } from '../../api/duration.js';
import { tidyCost } from '../../solver/solve.js';
import { slaMissed } from '../1-judge/signs.js';
import type { Proposal } from '../4-solve/allocate.js';
import type { Case } from '../6-guard/guard.js';
import type { Step } from '../7-stabilise/stabilise.js';
import type { Conclusion } from '../types.js';
import { effectivenessOf } from './effectiveness.js';
import type { Outcome } from './outcome.js';
import { explainTier } from './tier.js';

export function conclusionOf(situation: Case, proposal: Proposal, steps: readonly Step[]): Conclusion {
  const {
    judgement: { reading },
    standings,
    sizer,
    forecast: { requests, horizon, surgeEvery },
  } = situation;
  const desired = steps.map((step, index) => step.desired ?? standings[index]!.current);
  const outcome: Outcome = { situation, proposal, desired, loads: sizer.loads('measured', desired) };
  const decision: Conclusion = {
    tiers: steps.map((step, index) => explainTier(outcome, step, index)),
    feasibility: feasibilityOf(outcome),
  };
  if (reading.measuresTime) {
    decision.effectiveness = effectivenessOf(situation);
    decision.slaMet = slaMetOf(situation);
    if (reading.time !== undefined) decision.responseTime = reading.time;
  }
  // Between two steps of Auto headroom, the counts cover the rate that is needed but not the next step's.
  const betweenSteps =
    proposal.rate === 'planned' && !sizer.meets('planned', desired) && sizer.meets('needed', desired);
  if (requests.unknownFor === undefined) {
    decision.arrivalRate = requests.measured;
    decision.forecastRate = requests.predicted;
    decision.forecastHorizon = horizon;
    if (requests.surge > 0) decision.dueSurge = { rate: requests.surge, every: surgeEvery! };
    decision.plannedRate = requests[betweenSteps ? 'needed' : proposal.rate];
  }
  if (steps.every((step) => step.desired !== undefined)) decision.cost = tidyCost(sizer.cost(desired));
  if (standings.every((standing) => !standing.lacks)) {
    decision.nextResponseTime = sizer.time('measured', desired);
    if (reading.tiers.every(({ workload }) => workload.replicas !== undefined)) {
      // Pods that are being removed stop serving at once.
      const ready = standings.map((standing, index) =>
        Math.min(standing.ready, reading.applied ? desired[index]! : Infinity),
      );
      const same = ready.every((count, index) => count === desired[index]);
      decision.predictedResponseTime = same ? decision.nextResponseTime : sizer.time('measured', ready);
    }
    decision.lowerBound = betweenSteps ? tidyCost(sizer.fractionalCost('needed')) : proposal.optimum.lowerBound;
    decision.algorithm = proposal.optimum.algorithm;
  }
  return decision;
}

function slaMetOf({ spec, judgement: { kind, reading } }: Case): NonNullable<Conclusion['slaMet']> {
  const missed = slaMissed(spec, reading);
  if (missed)
    return {
      status: 'False',
      reason: 'SLAMissed',
      message: missed + (kind === 'Cold' ? ', while new pods warm up' : ''),
    };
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
function feasibilityOf({ situation: { spec, standings, sizer }, proposal }: Outcome): Conclusion['feasibility'] {
  const lacks = standings.find((standing) => standing.lacks)?.lacks;
  if (lacks) {
    const names = spec.tiers.flatMap((tier, index) => (standings[index]!.lacks === lacks ? tier.name : [])).join(', ');
    return lacks === 'DemandUnknown'
      ? { status: 'Unknown', reason: lacks, message: `the service demand is not known yet for ${names}` }
      : { status: 'Unknown', reason: 'NoData', message: `the rate is unknown for ${names}` };
  }
  const { optimum } = proposal;
  const measured = optimum.feasible ? optimum : sizer.optimum('measured');
  const refusal = sizer.solved.find((solved) => solved.refusal)?.refusal;
  const note = refusal ? `; Auto was used in place of ${spec.solver.algorithm}: ${refusal}` : '';
  if (!measured.feasible) return { status: 'False', reason: measured.reason, message: measured.message + note };
  const message = optimum.feasible ? 'the SLA can be met' : 'the SLA can be met, but not with the full headroom';
  return { status: 'True', reason: 'Feasible', message: message + note };
}
