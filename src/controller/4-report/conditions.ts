/** The one mapping from what a reconcile found to the resource's conditions. */
import type { Seconds } from '../../api/duration.js';
import { formatInstant } from '../../api/instant.js';
import { PAUSED_ANNOTATION } from '../../api/names.js';
import type { Condition } from '../../api/status.js';
import { targetName } from '../../api/tier.js';
import { hasStatus, messageOf } from '../../kube/errors.js';
import type { Verdict } from '../../policy/types.js';
import { caveats, failures } from '../1-observe/measure.js';
import type { Findings } from '../findings.js';

export type Verdicts = Record<string, Verdict<string>>;

interface Problem {
  reason: string;
  message: string;
}

/** Waiting will not fix these: a person must. kstatus reads such a resource as failed. */
const STALLING = [
  'InvalidSpec',
  'RivalAutoscaler',
  'SLAUnreachable',
  'UnknownSource',
  'SourceNotAllowed',
  'QueryRejected',
];

const UNGUARDED: Verdict<string> = {
  status: 'False',
  reason: 'ResponseTimeNotObserved',
  message:
    'mode is Auto, but no response time is observed, so a wrong model would go unnoticed; add a preset or observedResponseTime',
};

const PROBLEMS_SHOWN = 3;
const MAX_MESSAGE_LENGTH = 2048;

export function verdictsOf(findings: Findings): Verdicts {
  const { measurement, targets, ailments, decision } = findings;
  const failed = failures(measurement);
  const queryProblems = failed.map(({ subject, reading: { reason, message } }) => ({
    reason,
    message: `${subject}: ${message}`,
  }));
  const targetProblems = [...targets.flatMap(({ fault }) => fault ?? []), ...writeProblems(findings)];
  const { feasibility, effectiveness, slaMet } = decision;
  const blocking =
    summarise(conflictProblems(findings)) ??
    summarise(targetProblems) ??
    (failed[0]?.essential ? summarise(queryProblems) : undefined) ??
    (effectiveness?.reason === 'ScalingDidHarm' ? effectiveness : undefined) ??
    (feasibility.status === 'True' ? undefined : feasibility);
  const { Ready, Stalled } = readiness(blocking, working(findings));
  return {
    Ready,
    ...(Stalled && { Stalled }),
    ...(slaMet && { SLAMet: slaMet }),
    MetricsAvailable: unless(summarise(queryProblems), {
      reason: 'QueriesAnswered',
      message: ['every query gives a number', ...caveats(measurement)].join('; '),
    }),
    SLAFeasible: feasibility,
    TargetsHealthy: unless(summarise([...targetProblems, ...ailments]), {
      reason: 'TargetsFound',
      message: 'every workload is there, and nothing is wrong with it',
    }),
    ...(effectiveness && { ScalingEffective: effectiveness }),
    ...(findings.allocation.spec.mode === 'Auto' && measurement.responseTime === 'unused' && { Guarded: UNGUARDED }),
  };
}

/** For a resource that could not be decided at all. */
export function undecided(reason: 'InvalidSpec' | 'InternalError', message: string): Verdicts {
  const unknown = { status: 'Unknown', reason, message: 'see the Ready condition' } as const;
  return { ...readiness({ reason, message }, unknown), MetricsAvailable: unknown, SLAFeasible: unknown };
}

function readiness(
  problem: Problem | undefined,
  otherwise: Problem,
): { Ready: Verdict<string>; Stalled?: Verdict<string> } {
  const Ready = unless(problem, otherwise);
  return STALLING.includes(Ready.reason) ? { Ready, Stalled: { ...Ready, status: 'True' } } : { Ready };
}

function unless(problem: Problem | undefined, otherwise: Problem): Verdict<string> {
  const { reason, message } = problem ?? otherwise;
  return { status: problem ? 'False' : 'True', reason, message };
}

function working({ allocation, conflicts }: Findings): Problem {
  if (allocation.paused) return { reason: 'Paused', message: `nothing is scaled while ${PAUSED_ANNOTATION} is "true"` };
  if (allocation.spec.mode === 'Auto') return { reason: 'Scaling', message: 'the replicas follow the load' };
  const beside = conflicts?.length ? `; before mode Auto, note that ${shortList(conflicts)}` : '';
  return { reason: 'Recommending', message: `the decision is published, and nothing is scaled${beside}` };
}

function conflictProblems({ allocation, conflicts }: Findings): Problem[] {
  if (allocation.spec.mode === 'Recommend' || allocation.paused) return [];
  if (!conflicts) {
    const message =
      'HorizontalPodAutoscalers or TierAllocations cannot be listed, so another autoscaler cannot be ruled out';
    return [{ reason: 'RivalsUnknown', message }];
  }
  if (conflicts.length === 0) return [];
  const message = `${shortList(conflicts)}, so nothing is scaled; remove the other autoscaler, or use mode Recommend`;
  return [{ reason: 'RivalAutoscaler', message }];
}

/** A conflict is no problem: the next look, a moment later, sees the new count. */
function writeProblems({ action }: Findings): Problem[] {
  return action.failures
    .filter(({ error }) => !hasStatus(error, 409))
    .map(({ change, error }) => ({
      reason: change && hasStatus(error, 403) ? 'TargetForbidden' : 'ScaleFailed',
      message: `cannot scale${change ? ` ${targetName(change.ref)}` : ''}: ${messageOf(error)}`,
    }));
}

/** The first problem's reason, and the first few messages. */
function summarise(problems: readonly Problem[]): Problem | undefined {
  return problems[0] && { reason: problems[0].reason, message: shortList(problems.map(({ message }) => message)) };
}

function shortList(texts: readonly string[]): string {
  const more = texts.length > PROBLEMS_SHOWN ? `; and ${texts.length - PROBLEMS_SHOWN} more` : '';
  return texts.slice(0, PROBLEMS_SHOWN).join('; ') + more;
}

/** A condition keeps its transition time until its status changes. */
export function conditionsOf(
  verdicts: Verdicts,
  before: readonly Condition[],
  generation: number,
  now: Seconds,
): Condition[] {
  return Object.entries(verdicts).map(([type, { status, reason, message }]) => ({
    type,
    status,
    reason,
    message: message.slice(0, MAX_MESSAGE_LENGTH),
    lastTransitionTime:
      before.find((old) => old.type === type && old.status === status)?.lastTransitionTime ?? formatInstant(now),
    observedGeneration: generation,
  }));
}
