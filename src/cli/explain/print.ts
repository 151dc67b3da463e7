/** An explanation, for someone who has just been woken. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { parseInstant } from '../../api/instant.js';
import { figure } from '../../policy/words.js';
import { paint } from '../../text/colour.js';
import { paragraphs, percent, printable, span } from '../../text/format.js';
import { table, type Column } from '../../text/table.js';
import type { Explanation, TierExplanation } from './explanation.js';

const MODES: Record<Explanation['mode'], string> = {
  Auto: 'tierscale sets the replicas',
  Recommend: 'mode Recommend, so tierscale changes nothing',
  Paused: 'paused, so tierscale changes nothing',
};

/** With these, nothing is scaled even in Auto mode. */
const BLOCKING_REASONS = new Set(['RivalAutoscaler', 'RivalsUnknown']);
const BLOCKED = 'mode Auto, but tierscale changes nothing until the problem below is fixed';

/** A running operator writes the status more often than this. */
const STALE_AFTER: Seconds = 25 * 60;

/** What ends a hold that has no time of its own. */
const ENDS: Record<string, string> = {
  Incident: 'the application is healthy again',
  ResponseTimeHigh: 'more replicas have been tried, or the application is healthy again',
  Loan: 'the borrowed replicas are returned, one step every two minutes or so',
  GrowthLimit: 'the measured load rises, or you raise growthLimit',
  PodsNotReady: 'all of its pods are ready',
  ProvenLoad: 'the tier has stayed healthy at a higher load for each replica',
  PlausibleGrowth: 'the rate falls back, or CPU usage or the response time confirms it',
  ScaleDownDelay: 'the load has stayed lower for all of scaleDownDelay',
  SavingTooSmall: 'the saving is larger, or has lasted longer',
  WaitingForOtherTier: 'those pods are ready',
  MetricsUnavailable: 'the queries answer again',
  TargetUnavailable: 'the workloads can be read again',
  DemandUnknown: 'a few more readings have come',
  Fallback: 'the rate is known again',
  RateLimit: "the limit's period has passed",
  MinReplicas: 'you lower minReplicas',
  MaxReplicas: 'you raise maxReplicas',
};

const shown = (value: number | undefined): string => (value === undefined ? '?' : String(figure(value)));

const COLUMNS: Column<TierExplanation>[] = [
  { title: 'tier', cell: ({ name }) => printable(name), align: 'left' },
  { title: 'calls/s', cell: ({ arrivalRate }) => shown(arrivalRate) },
  { title: 'ready', cell: ({ readyReplicas, currentReplicas }) => `${shown(readyReplicas)}/${shown(currentReplicas)}` },
  { title: 'model wants', cell: ({ modelReplicas }) => shown(modelReplicas) },
  { title: 'decided', cell: ({ desiredReplicas }) => shown(desiredReplicas) },
  { title: 'held by', cell: ({ heldBy }) => printable(heldBy ?? '-'), align: 'left' },
];

export function describeExplanation(explanation: Explanation, now: Seconds): string {
  const { name, namespace, mode, asOf, upToDate, dueSurge, problems, tiers, lastScaleTime } = explanation;
  const age = now - (parseInstant(asOf) ?? now);
  const isBlocked = mode === 'Auto' && problems.some(({ reason }) => BLOCKING_REASONS.has(reason));
  const title = `${paint('bold', printable(name))}${namespace ? `, in namespace ${printable(namespace)}` : ''}: ${isBlocked ? BLOCKED : MODES[mode]}.`;
  return paragraphs(
    [
      title,
      asOf && `Figures are from ${when(asOf, now)}; they are rewritten when anything changes.`,
      age > STALE_AFTER &&
        paint('yellow', 'That is long ago. If this is the live resource, check that the operator is running.'),
      !upToDate && paint('yellow', 'The spec has changed since then.'),
    ],
    [
      slaLine(explanation),
      loadLine(explanation),
      dueSurge &&
        `A surge to about ${shown(dueSurge.rate)} requests a second is due, as at this time of every ${printable(dueSurge.every)}.`,
      incidentLine(explanation, now),
      loanLine(explanation, now),
      ...problems.map(
        ({ type, reason, message }) =>
          type !== 'SLAMet' && `${paint('yellow', `${type} is False (${reason})`)}: ${printable(message)}.`,
      ),
      lastScaleTime && `Replicas last changed at ${when(lastScaleTime, now)}.`,
    ],
    [tiers.length > 0 && table(COLUMNS, tiers)],
    ...reasons(tiers, now),
  );
}

function slaLine({
  sla,
  percentile,
  slaMet,
  observedResponseTime: observed,
  predictedResponseTime: predicted,
  attainment,
}: Explanation): string {
  const goal = `${formatDuration(sla)}${percentile === undefined ? '' : ` at p${percentile}`}`;
  const model =
    predicted === undefined
      ? ''
      : ` The model expects ${predicted < Infinity ? formatDuration(predicted) : 'an overload'} from the ready pods.`;
  if (slaMet === undefined || observed === undefined)
    return `The SLA is ${goal}, and no response time is observed.${model}`;
  const verdict = slaMet ? paint('green', 'The SLA is met') : paint('red', 'The SLA is MISSED');
  const record =
    attainment === undefined
      ? ''
      : `\nIt was met in ${percent(attainment, 1)} of the minutes observed in the last day.`;
  return `${verdict}: requests take ${formatDuration(observed)}, against ${goal}.${model}${record}`;
}

function incidentLine({ incident, slaMet }: Explanation, now: Seconds): string | undefined {
  if (!incident) return undefined;
  const [since, message] = [when(incident.since, now), printable(incident.message)];
  return incident.lastSeen !== undefined || (slaMet && incident.reason === 'SLAMissed')
    ? `The incident that began at ${since} is dying down. Its last sign was that ${message}. Nothing is scaled down until a window has passed without one.`
    : `${paint('red', 'Incident')} since ${since}: ${message}. Nothing is scaled down meanwhile.`;
}

const LOAN_STAGES: Record<string, string> = {
  Trying: 'on trial',
  Keeping: 'kept, since they help',
  Returning: 'being returned in steps',
};

function loanLine({ experiment, tiers }: Explanation, now: Seconds): string | undefined {
  const borrowed = tiers.flatMap(({ name, borrowedReplicas }) =>
    borrowedReplicas ? `${borrowedReplicas} for ${printable(name)}` : [],
  );
  const stage = experiment && LOAN_STAGES[experiment.stage];
  return stage && borrowed.length > 0
    ? `Borrowed replicas: ${borrowed.join(', ')}; ${stage} since ${when(experiment.since, now)}.`
    : undefined;
}

function loadLine({ arrivalRate, plannedRate, errorRatio }: Explanation): string {
  if (arrivalRate === undefined) return 'The load is not known.';
  const failing = errorRatio ? `, of which ${percent(errorRatio, 1)} fail` : '';
  return `The load is ${shown(arrivalRate)} requests a second${failing}; with headroom, the model plans for ${shown(plannedRate)}.`;
}

/** Tiers with the same reason share a paragraph. */
function reasons(tiers: readonly TierExplanation[], now: Seconds): string[][] {
  const names = new Map<string, string[]>();
  for (const tier of tiers) {
    const lines = `  Why:   ${printable(tier.why)}.${untilLine(tier, now)}`;
    names.set(lines, [...(names.get(lines) ?? []), printable(tier.name)]);
  }
  return [...names].map(([lines, sharing]) => [paint('bold', sharing.join(', ')), lines]);
}

function untilLine({ heldBy = '', until }: TierExplanation, now: Seconds): string {
  if (until === undefined) return ENDS[heldBy] ? `\n  Until: ${ENDS[heldBy]}.` : '';
  if ((parseInstant(until) ?? now) < now) return `\n  Until: ${when(until, now)}, so the next decision looks again.`;
  const sooner =
    heldBy === 'Incident' ? `, or sooner if ${ENDS.Incident}` : heldBy === 'Undo' ? ', or the next release' : '';
  return `\n  Until: ${when(until, now)}${sooner}.`;
}

/** `03:12:45 UTC (4m ago)`, with the date if it is not near. */
function when(instant: string, now: Seconds): string {
  const ahead = Math.round((parseInstant(instant) ?? now) - now);
  const distance = Math.abs(ahead) < 90 ? Math.abs(ahead) : 60 * Math.round(Math.abs(ahead) / 60);
  const clock = printable(instant).replace('T', ' ').replace('Z', ' UTC');
  return `${distance < 6 * 3600 ? clock.slice('2000-01-01 '.length) : clock} (${ahead > 0 ? `in ${span(distance)}` : `${span(distance)} ago`})`;
}
