/** A simulation in words and figures, as both the terminal and the report show it. Nothing here is painted. */
import { formatDuration } from '../api/duration.js';
import { formatInstant } from '../api/instant.js';
import type { PolicyName, PolicyResult } from '../simulator/compare.js';
import { amount, percent, share, span } from '../text/format.js';
import type { Column } from '../text/table.js';
import { money, monthly } from './money.js';
import type { Simulation } from './simulation.js';

const WHAT_IT_IS: Record<PolicyName, (target: string) => string> = {
  tierscale: () => 'the operator, with this manifest',
  paper: () => 'the cheapest counts, with no headroom',
  'hpa-50': (target) => `HPA at ${target} CPU`,
  'hpa-70': (target) => `HPA at ${target} CPU`,
  'hpa-tuned': (target) => `HPA at ${target} CPU, best in hindsight`,
  'keda-tuned': () => 'KEDA on requests, best in hindsight',
  actual: () => 'the replicas that really ran',
  clairvoyant: () => 'knows the future, and pods start at once',
};

export const ATTAINMENT_TITLE = 'minutes in SLA';
const MOST_THRESHOLDS = 10;

function policyNamed({ policies }: Simulation, name: PolicyName): PolicyResult {
  return policies.find((policy) => policy.name === name)!;
}

function targetOf({ spec }: Simulation): string {
  return `${amount(spec.sla.attainment * 100)}%`;
}

/** What was understood of the traffic, and the SLA. */
export function setting(simulation: Simulation): string[] {
  const { traffic, start, spec } = simulation;
  const from = start === undefined ? '' : `, starting ${formatInstant(start)}`;
  return [
    `${span(traffic.span)} of traffic from ${traffic.source}${from}, in steps of ${span(traffic.step)}.`,
    `Mean ${rate(traffic.meanRate)}, peak ${rate(traffic.peakRate)}.`,
    `SLA: a mean of ${formatDuration(spec.sla.responseTime, 4)} in ${targetOf(simulation)} of minutes.`,
  ];
}

function rate(value: number): string {
  return `${amount(Number(value.toPrecision(4)))} req/s`;
}

export function policyColumns(simulation: Simulation): Column<PolicyResult>[] {
  const tuned = policyNamed(simulation, 'hpa-tuned');
  const { pricePeriod } = simulation;
  // As many decimals for all as give the tuned HPA's cost four figures.
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(tuned.cost)));
  return [
    { title: 'policy', align: 'left', cell: ({ name }) => name },
    { title: 'cost', cell: ({ cost }) => cost.toFixed(decimals) },
    ...(pricePeriod ? [{ title: 'a month', cell: ({ cost }: PolicyResult) => money(monthly(cost, pricePeriod)) }] : []),
    { title: 'vs hpa-tuned', cell: ({ cost }) => `${(cost / tuned.cost).toFixed(2)}×` },
    { title: ATTAINMENT_TITLE, cell: ({ attainment }) => share(attainment) },
    { title: 'requests', cell: ({ requestShare }) => share(requestShare) },
    { title: 'scalings', cell: ({ scalingEvents }) => String(scalingEvents) },
    { title: '', align: 'left', cell: ({ name, hpaTarget = 0 }) => WHAT_IT_IS[name](percent(hpaTarget)) },
  ];
}

export function verdict(simulation: Simulation): string[] {
  const [ours, tuned, keda] = (['tierscale', 'hpa-tuned', 'keda-tuned'] as const).map((name) =>
    policyNamed(simulation, name),
  ) as [PolicyResult, PolicyResult, PolicyResult];
  const against = (baseline: PolicyResult, what: string): string =>
    `${costAgainst(ours, baseline)} ${what}${baseline.reachedAttainment ? '' : `, which fell short at ${share(baseline.attainment)}`}`;
  const short = ours.reachedAttainment ? '' : `, short of ${targetOf(simulation)},`;
  const baseline = against(tuned, tuned.reachedAttainment ? 'an HPA tuned in hindsight' : 'the best HPA');
  const lines = [
    `tierscale met the SLA in ${share(ours.attainment)} of minutes${short} and cost ${baseline}.`,
    `It cost ${against(keda, keda.reachedAttainment ? 'KEDA tuned in hindsight' : 'the best KEDA')}.`,
  ];
  const actual = simulation.policies.find(({ name }) => name === 'actual');
  if (!actual) return lines;
  const { pricePeriod } = simulation;
  const saving = pricePeriod && monthly(actual.cost - ours.cost, pricePeriod);
  const inMoney = saving ? `: ${money(Math.abs(saving))} a month ${saving > 0 ? 'saved' : 'more'}` : '';
  return [...lines, `It cost ${against(actual, 'the replicas that really ran')}${inMoney}.`];
}

function costAgainst(ours: PolicyResult, baseline: PolicyResult): string {
  if (baseline.cost === 0) return 'more than';
  const change = percent(Math.abs(ours.cost / baseline.cost - 1));
  return change === '0%' ? 'as much as' : `${change} ${ours.cost < baseline.cost ? 'less' : 'more'} than`;
}

/** How to read the figures. */
export function method(simulation: Simulation): string[] {
  const { spec, warmUpMinutes, pricePeriod } = simulation;
  const { thresholds } = policyNamed(simulation, 'keda-tuned');
  const shown = spec.tiers.slice(0, MOST_THRESHOLDS).map(({ name }, index) => `${name} ${amount(thresholds![index]!)}`);
  return [
    'COST is the mean over time. REQUESTS is the share of requests that came in minutes within the SLA.',
    ...(pricePeriod ? [`Prices are taken to be for one ${pricePeriod} (--price-per). A month has 730 hours.`] : []),
    `KEDA's thresholds, in req/s for each replica: ${shown.join(', ')}${shown.length < spec.tiers.length ? ', …' : '.'}`,
    `Simulated: new pods serve after ${formatDuration(spec.scaling.podStartupTime)}, and the first ${span(warmUpMinutes * 60)} is not scored.`,
  ];
}
