/** A simulation in words and figures, as both the terminal and the report show it. Nothing here is painted. */
import { formatDuration } from '../api/duration.js';
import type { PolicyName, PolicyResult } from '../simulator/compare.js';
import { amount, percent, span } from '../text/format.js';
import type { Column } from '../text/table.js';
import type { Simulation } from './simulation.js';

const WHAT_IT_IS: Record<PolicyName, (target: string) => string> = {
  tierscale: () => 'the operator, with this manifest',
  paper: () => 'the optimum, with no headroom',
  'hpa-50': (target) => `HPA at ${target} CPU`,
  'hpa-70': (target) => `HPA at ${target} CPU`,
  'hpa-tuned': (target) => `HPA at ${target} CPU, best in hindsight`,
  'keda-tuned': () => 'KEDA on requests, best in hindsight',
  actual: () => 'the replicas that really ran',
  clairvoyant: () => 'foresight and instant pods',
};

export const ATTAINMENT_TITLE = 'minutes in SLA';

function policyNamed({ policies }: Simulation, name: PolicyName): PolicyResult {
  return policies.find((policy) => policy.name === name)!;
}

/** Rounded down, so that a miss never shows as a pass. */
function share(value: number): string {
  return percent(Math.floor(value * 1e4 + 1e-9) / 1e4, 2);
}

function targetOf({ spec }: Simulation): string {
  return `${amount(spec.sla.attainment * 100)}%`;
}

export function setting(simulation: Simulation): string {
  const { minutes, source, peakRate, spec } = simulation;
  const traffic = `${span(minutes * 60)} of traffic from ${source}, peaking at ${amount(Number(peakRate.toPrecision(4)))} req/s`;
  return `${traffic}. SLA: a mean of ${formatDuration(spec.sla.responseTime, 4)} in ${targetOf(simulation)} of minutes.`;
}

export function policyColumns(simulation: Simulation): Column<PolicyResult>[] {
  const tuned = policyNamed(simulation, 'hpa-tuned');
  // As many decimals for all as give the tuned HPA's cost four figures.
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(tuned.cost)));
  return [
    { title: 'policy', align: 'left', cell: ({ name }) => name },
    { title: 'cost', cell: ({ cost }) => cost.toFixed(decimals) },
    { title: 'vs tuned', cell: ({ cost }) => `${(cost / tuned.cost).toFixed(2)}×` },
    { title: ATTAINMENT_TITLE, cell: ({ attainment }) => share(attainment) },
    { title: 'requests', cell: ({ requestShare }) => share(requestShare) },
    { title: 'scalings', cell: ({ scalingEvents }) => String(scalingEvents) },
    { title: '', align: 'left', cell: ({ name, hpaTarget = 0 }) => WHAT_IT_IS[name](percent(hpaTarget)) },
  ];
}

export function verdict(simulation: Simulation): string {
  const ours = policyNamed(simulation, 'tierscale');
  const tuned = policyNamed(simulation, 'hpa-tuned');
  const short = ours.reachedAttainment ? '' : `, short of ${targetOf(simulation)},`;
  const change = percent(Math.abs(ours.cost / tuned.cost - 1));
  const cost = change === '0%' ? 'as much as' : `${change} ${ours.cost < tuned.cost ? 'less' : 'more'} than`;
  const rival = tuned.reachedAttainment
    ? 'an HPA tuned in hindsight'
    : `the best HPA, which fell short at ${share(tuned.attainment)}`;
  return `tierscale met the SLA in ${share(ours.attainment)} of minutes${short} and cost ${cost} ${rival}.`;
}

/** How to read the figures. */
export function method({ spec, warmUpMinutes }: Simulation): string[] {
  return [
    'Cost is the mean over time. Requests is the share that came in minutes within the SLA.',
    `Simulated: new pods serve after ${formatDuration(spec.scaling.podStartupTime)}, and the first ${span(warmUpMinutes * 60)} is not scored.`,
  ];
}
