/** Writes a survey up as a manifest, with comments that say where each figure came from. */
import { stringify } from 'yaml';
import { formatDuration, type Seconds } from '../../api/duration.js';
import { API_VERSION, KIND } from '../../api/names.js';
import { percentileRatio } from '../../solver/percentile.js';
import { lowestTime, type Workload } from '../../solver/model.js';
import type { Survey } from './survey.js';

export interface Wishes {
  name: string;
  sla: Seconds | undefined;
  source: string;
}

/** Multiples of the present time, and of the time with no queueing. Three times that is two thirds utilisation. */
const SUGGESTED_SLA = { overPresent: 1.25, leastOverLowest: 1.5, overLowest: 3 };
const LEAST_MAX_REPLICAS = 10;
const ROOM_TO_GROW = 4;

type SurveyedTier = Survey['tiers'][number];

const rounded = (value: number): number => Number(value.toPrecision(3));
const scalar = (text: string): string => stringify(text).trim();

/** `gaps` says what could not be measured. */
export function draft(survey: Survey, wishes: Wishes): { text: string; gaps: string[] } {
  const { namespace, preset, window, percentile, responseTime, tiers } = survey;
  const hasCpu = tiers.every((tier) => tier.usedCores !== undefined);
  const priced = tiers.every(({ workload }) => workload.pod?.requestedCores);
  const lines = [
    `# Measured by tierscale init over ${formatDuration(window)}, at ${rounded(tiers[0]!.callRate!)} requests a second.`,
    `apiVersion: ${API_VERSION}`,
    `kind: ${KIND}`,
    'metadata:',
    `  name: ${scalar(wishes.name)}`,
    `  namespace: ${scalar(namespace)}`,
    'spec:',
    '  mode: Recommend # publishes its decisions and scales nothing; change it to Auto when you trust them',
    '  sla:',
    `    responseTime: ${slaLine(survey, wishes.sla)}`,
    percentile !== undefined && `    percentile: ${percentile}`,
    wishes.source !== 'default' && `  source: ${scalar(wishes.source)}`,
    '  metrics:',
    `    preset: ${preset} # writes the queries`,
    window !== 60 && `    window: ${formatDuration(window)}`,
    !hasCpu && '    # cpuUsage: false # if cAdvisor is not scraped; every tier then needs a serviceDemand',
    responseTime === undefined && '    observedResponseTime: false # the latency histogram has no data',
    '  tiers: # the first takes the user requests',
    ...tiers.flatMap((tier) => tierLines(tier, survey, priced)),
  ];
  return { text: lines.filter(Boolean).join('\n'), gaps: tiers.flatMap(gapsOf) };
}

function figuresOf({ callRate, usedCores, workload: { pod } }: SurveyedTier, { tiers }: Survey): Required<Workload> {
  return {
    arrivalRate: callRate ?? 0,
    serviceDemand: callRate && usedCores ? usedCores / callRate : 0,
    visits: callRate ? rounded(callRate / tiers[0]!.callRate!) : 1,
    cores: pod?.limitCores ?? pod?.requestedCores ?? 1,
  };
}

function slaLine(survey: Survey, wished: Seconds | undefined): string {
  const { responseTime: present, percentile } = survey;
  const now = present === undefined ? '' : `it is ${formatDuration(present)} now`;
  if (wished !== undefined) return `${formatDuration(wished, 6)}${now && ` # ${now}`}`;
  const tiers = survey.tiers.map((tier) => figuresOf(tier, survey));
  const lowest = lowestTime({ tiers }) * percentileRatio(percentile, tiers);
  const suggested = present
    ? Math.max(SUGGESTED_SLA.overPresent * present, SUGGESTED_SLA.leastOverLowest * lowest)
    : SUGGESTED_SLA.overLowest * lowest || 1;
  return `${formatDuration(suggested, 2)} # a suggestion: put your own SLO here${now && `; ${now}`}`;
}

function tierLines(tier: SurveyedTier, survey: Survey, priced: boolean): (string | false)[] {
  const { ref, workload, usedCores } = tier;
  const { arrivalRate, serviceDemand, visits, cores } = figuresOf(tier, survey);
  const { limitCores, requestedCores } = workload.pod ?? {};
  const plain = ref.kind === 'Deployment' && ref.apiVersion === 'apps/v1';
  const shared = survey.tiers.some((other) => other !== tier && other.ref.name === ref.name);
  const origin = `${rounded(usedCores ?? 0)} cores for ${rounded(arrivalRate)} calls a second; the operator keeps learning it`;
  return [
    `    - name: ${scalar(shared ? `${ref.name}-${ref.kind.toLowerCase()}` : ref.name)}`,
    (!plain || shared) &&
      `      targetRef: { apiVersion: ${ref.apiVersion}, kind: ${ref.kind}, name: ${scalar(ref.name)} }`,
    ...gapsOf(tier).map((gap) => `      # ${gap}`),
    serviceDemand > 0 && `      serviceDemand: ${formatDuration(serviceDemand)} # ${origin}`,
    visits !== 1 && `      visits: ${visits} # calls for each user request, taken to be made one after another`,
    cores !== 1 &&
      `      cores: ${cores} # the pod's CPU ${limitCores ? 'limit' : 'request; raise it if pods may burst above that'}`,
    priced && `      cost: ${requestedCores} # in requested cores; any unit that the tiers share will do`,
    `      minReplicas: ${Math.min(Math.max(workload.replicas, 1), 2)}`,
    `      maxReplicas: ${Math.max(LEAST_MAX_REPLICAS, ROOM_TO_GROW * workload.replicas)} # it has ${workload.replicas} now`,
  ];
}

function gapsOf({ ref, callRate, usedCores }: SurveyedTier): string[] {
  if (callRate === undefined)
    return [`no request metrics for ${ref.name}: give it a metricsName or an arrivalRate.query`];
  if (callRate === 0) return [`no calls to ${ref.name} just now: set its visits and serviceDemand`];
  return usedCores ? [] : [`no CPU usage for ${ref.name}: give it a cpuUsage.query or a serviceDemand`];
}
