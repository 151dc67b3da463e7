/** Writes a proposal up as a manifest, with comments that say where each figure came from. */
import { stringify } from 'yaml';
import { formatDuration, type Seconds } from '../../api/duration.js';
import { API_VERSION, KIND } from '../../api/names.js';
import { targetName } from '../../api/tier.js';
import { couldShowWorkers } from '../../inference/calibrate.js';
import { known, mean, median, quantile } from '../../inference/statistics.js';
import { inFlightOf, loadOf } from '../../inference/trace.js';
import { percentileCaveat } from '../../prometheus/presets/percentile.js';
import type { Call } from '../../solver/types.js';
import { percent, printable } from '../../text/format.js';
import type { Past } from '../past.js';
import type { Proposal, ProposedTier } from './propose.js';

export interface Wishes {
  name: string;
  namespace: string;
  sla: Seconds | undefined;
  percentile: number | undefined;
  window: Seconds | undefined;
  source: string;
}

const LEAST_MAX_REPLICAS = 10;
const ROOM_TO_GROW = 4;

/** A wait below this share of the tier's time is within the error of measuring it. */
const LEAST_WAIT = 0.02;

const NAMES_SHOWN = 12;

type Line = string | false | undefined;

const rounded = (value: number): number => Number(value.toPrecision(3));
const scalar = (text: string): string => stringify(text).trim();

/** `12`, or `4.5 to 7.5` */
function range(values: readonly number[]): string {
  const [low, high] = [0, 1].map((share) => rounded(quantile(values, share))) as [number, number];
  return high > 1.05 * low ? `${low} to ${high}` : String(rounded(mean(values)));
}

/** `gaps` says what could not be measured. */
export function draft(proposal: Proposal, past: Past, wishes: Wishes): { text: string; gaps: string[] } {
  const { tiers } = proposal;
  const { namespace, window, percentile } = wishes;
  const { trace, subject, requests } = tiers[0]!.tier;
  const hasCpu = tiers.every(({ demand }) => demand);
  const priced = tiers.every(({ tier }) => tier.workload.pod?.requestedCores);
  const points = known(trace.rate).length;
  const bounds = requests!.timers[0]?.bounds;
  const lines = [
    `# Written by tierscale init from the last ${formatDuration(past.length)} (${points} ${points === 1 ? 'reading' : 'readings'}), at ${range(trace.rate)} requests a second.`,
    '# serviceDemand, waitTime and concurrency are starting values: the operator goes on learning them.',
    ...leftOutLines(proposal),
    `apiVersion: ${API_VERSION}`,
    `kind: ${KIND}`,
    'metadata:',
    `  name: ${scalar(wishes.name)}`,
    `  namespace: ${scalar(namespace)}`,
    'spec:',
    '  mode: Recommend # publishes its decisions and scales nothing; change it to Auto when you trust them',
    '  sla:',
    `    responseTime: ${slaLine(past, proposal.suggestedSla, wishes.sla)}`,
    percentile !== undefined &&
      `    percentile: ${percentile}${comment(bounds && percentileCaveat(bounds, percentile, wishes.sla ?? proposal.suggestedSla))}`,
    wishes.source !== 'default' && `  source: ${scalar(wishes.source)}`,
    '  metrics:',
    `    preset: ${subject.preset} # writes the queries`,
    window !== undefined && window !== 60 && `    window: ${formatDuration(window)}`,
    !hasCpu && '    # cpuUsage: false # if cAdvisor is not scraped; every tier then needs a serviceDemand',
    known(past.slaTime).length === 0 && '    observedResponseTime: false # the latency histogram has no data',
    '  tiers: # the first takes the user requests',
    ...tiers.flatMap((tier) => [
      ...identityLines(tier, tiers[0]!),
      ...modelLines(tier, proposal.inTurn && tiers.length > 1, past),
      ...sizeLines(tier, priced),
    ]),
  ];
  const unreadable = proposal.leftOut.filter(({ tier }) => tier.requests?.fault);
  return {
    text: lines.filter(Boolean).join('\n'),
    gaps: [...tiers.flatMap(gapsOf), ...unreadable.map(({ tier, why }) => `${tier.name} is left out: ${why}`)],
  };
}

const comment = (text: Line): string => (text ? ` # ${printable(text)}` : '');

function leftOutLines({ leftOut }: Proposal): string[] {
  return [...new Set(leftOut.map(({ why }) => why))].map((why) => {
    const names = leftOut.filter((one) => one.why === why).map(({ tier }) => targetName(tier.ref));
    const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
    return `# Left out: ${names.slice(0, NAMES_SHOWN).join(', ')}${more}: ${printable(why)}.`;
  });
}

function slaLine({ slaTime }: Past, suggested: Seconds, wished: Seconds | undefined): string {
  const times = known(slaTime);
  const met = times.filter((time) => time <= (wished ?? suggested)).length / times.length;
  const record =
    times.length > 0 &&
    `it is usually ${formatDuration(median(times))}, and ${percent(Math.floor(100 * met) / 100)} of the readings met this`;
  if (wished !== undefined) return `${formatDuration(wished, 6)}${comment(record)}`;
  return `${formatDuration(suggested, 2)} # a suggestion: put your own SLO here${record ? `; ${record}` : ''}`;
}

function identityLines(proposed: ProposedTier, { tier: entry }: ProposedTier): Line[] {
  const { name, ref, subject, requests, fixed } = proposed.tier;
  const plain = ref.kind === 'Deployment' && ref.apiVersion === 'apps/v1' && name === ref.name;
  const found = {
    entry: undefined,
    named: undefined,
    callers: 'found in the metrics that name its callers',
    rate: `its calls rise and fall with ${entry.name}'s`,
    ratio: `guessed: its calls are in a steady ratio to ${entry.name}'s, which may be chance. Remove it if it is unrelated`,
  }[proposed.reason];
  return [
    `    - name: ${scalar(name)}${comment(found)}`,
    !plain && `      targetRef: { apiVersion: ${ref.apiVersion}, kind: ${ref.kind}, name: ${scalar(ref.name)} }`,
    fixed && `      # ${fixed}: make sure that it may be scaled freely`,
    requests && subject.preset !== entry.subject.preset && `      metrics: { preset: ${subject.preset} }`,
    subject.metricsName && `      metricsName: ${JSON.stringify(subject.metricsName)}`,
    ...gapsOf(proposed).map((gap) => `      # ${gap}`),
  ];
}

function modelLines(proposed: ProposedTier, inTurn: boolean, { uncounted }: Past): Line[] {
  const { tier, demand, figures, callsKnown } = proposed;
  const { waitTime = 0, concurrency, visits = 1, calls = [] } = figures;
  const { cpu, rate, time } = tier.trace;
  const usage = `measured: ${range(cpu)} cores for ${range(rate)} calls a second`;
  const idle =
    demand?.idleCores === undefined
      ? ', with idle CPU, which the changes in load did not tell apart'
      : demand.idleCores > 0 && `, less ${rounded(demand.idleCores)} idle cores a pod`;
  const rest = inTurn ? "the tiers' CPU time" : `its CPU time${calls.length > 0 ? ', its calls' : ''} and queueing`;
  const counted = uncounted.includes(tier.name) ? ', taking its pods to have been as many as now' : '';
  return [
    demand && `      serviceDemand: ${formatDuration(demand.serviceDemand)} # ${usage}${idle || ''}`,
    waitTime > LEAST_WAIT * median(time) &&
      `      waitTime: ${formatDuration(waitTime)} # measured: a call usually takes ${formatDuration(median(time))}, less ${rest}`,
    concurrency !== undefined
      ? `      concurrency: ${concurrency} # ${workersOrigin(proposed)}${counted}`
      : !inTurn && known(inFlightOf(tier.trace)).length > 0 && `      # concurrency: ${noLimit(proposed)}`,
    visits !== 1 && `      visits: ${visits} # calls for each user request, taken to be made one after another`,
    calls.length > 0 &&
      `      calls: # ${callsKnown ? 'measured; which run at the same time is inferred from their times' : 'the numbers are measured; who calls whom, and which at the same time, is inferred from their times'}`,
    ...calls.map((call) => `        - ${callText(call)}`),
  ];
}

function workersOrigin({ workersShownBy, tier: { trace, workload } }: ProposedTier): string {
  const load = `${range(loadOf(trace))} calls a second for each pod`;
  return {
    ownTime: `inferred from how its time rose over ${load}`,
    callerTime: `inferred from how its caller's time rose, while its own did not, over ${load}`,
    ceiling: 'measured: while users waited, each pod had just this many calls in flight',
    replicas: `guessed: CPU does not explain its ${workload.replicas} replicas, and this is the smallest pool that holds the calls seen in flight. Put its real workers here, or remove it`,
  }[workersShownBy!];
}

function noLimit({ tier: { trace } }: ProposedTier): string {
  const most = Number(quantile(inFlightOf(trace), 1).toPrecision(2));
  return couldShowWorkers(trace)
    ? `no limit was seen, with up to ${most} calls in flight for each pod`
    : `not known, from so little change in the load; each pod had up to ${most} calls in flight`;
}

function callText({ tier, times, parallel, async }: Call): string {
  const fields = [
    `tier: ${scalar(tier)}`,
    times !== undefined && `times: ${times}`,
    parallel && `parallel: ${scalar(parallel)}`,
    async && 'async: true',
  ];
  return `{ ${fields.filter(Boolean).join(', ')} }`;
}

function sizeLines(
  { tier: { workload }, figures: { cores = 1, burstCores }, bounds }: ProposedTier,
  priced: boolean,
): Line[] {
  const { limitCores, requestedCores } = workload.pod ?? {};
  const { replicas } = workload;
  return [
    (cores !== 1 || burstCores !== undefined) &&
      `      cores: ${cores} # ${requestedCores ? "the pod's CPU request" : 'guessed: the pod requests no CPU'}`,
    burstCores !== undefined &&
      `      burstCores: ${burstCores} # ${limitCores ? "the pod's CPU limit" : 'guessed: the pod has no CPU limit'}`,
    priced && `      cost: ${requestedCores} # in requested cores; any unit that the tiers share will do`,
    ...(bounds
      ? [
          `      minReplicas: ${bounds.minReplicas} # from ${bounds.from}, which you must delete for mode Auto`,
          `      maxReplicas: ${bounds.maxReplicas}`,
        ]
      : [
          `      minReplicas: ${Math.min(Math.max(replicas, 1), 2)}`,
          `      maxReplicas: ${Math.max(LEAST_MAX_REPLICAS, ROOM_TO_GROW * replicas)} # guessed: it has ${replicas} now`,
        ]),
  ];
}

function gapsOf({ tier: { name, requests, trace, tcpOnly }, demand }: ProposedTier): string[] {
  if (requests?.fault) return [`the requests of ${name} cannot be counted: ${requests.fault.message}`];
  if (!requests && tcpOnly)
    return [`${name} serves only TCP: set how often it is called, which is taken as once a request`];
  if (!requests) return [`no request metrics for ${name}: give it a metricsName or an arrivalRate.query`];
  if (!(mean(trace.rate) > 0))
    return [`no calls to ${name} just now: set how often it is called, and its serviceDemand`];
  return demand ? [] : [`no CPU usage for ${name}: give it a cpuUsage.query or a serviceDemand`];
}
