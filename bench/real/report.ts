/** A scenario's tables. */
import { availableParallelism } from 'node:os';
import { formatDuration } from '../../src/api/duration.js';
import { sum } from '../live/recording.js';
import { markdownTable } from '../markdown.js';
import { mean } from '../statistics.js';
import { bestCounts, CUSTOMER, replayed } from './best.js';
import type { Recording } from './load.js';
import { describeMinute, minutesOf, minutesToRecover, percent, type Minute } from './minutes.js';
import type { Run } from './run.js';
import type { Scenario } from './scenarios.js';
import { HPA_PERCENT } from './testbed/cluster.js';

const HPA = `HPA at ${HPA_PERCENT}% CPU`;

export function report(scenario: Scenario, run: Run): string {
  const { name, application, replicas, autoAt, hiccup } = scenario;
  const best = run.hpa && bestCounts(scenario.profile, run.operated);
  const starved = minutesOf(run.operated, application).filter((minute) => minute.starved).length;
  const tiers = application.services.map((service) => service.name).join('/');
  return [
    `## ${name}`,
    `SLA ${formatDuration(application.sla)}; ${tiers} start on ${replicas.join('/')}; Auto from minute ${autoAt + 1}. ` +
      `\`check\` ${run.checkPassed ? 'passed' : 'FAILED'}. ${machineLoad([run.operated])} ` +
      `It starved the benchmark in ${starved} minutes${starved > 0 ? ', which are scored like the rest' : ''}.`,
    best ? comparison(scenario, run, best) : hiccup ? aftermath(scenario, run, hiccup.to) : recovery(scenario, run),
    byMinute(scenario, run, best),
  ].join('\n\n');
}

export function machineLoad(recordings: readonly Recording[]): string {
  const loads = recordings.flatMap(({ minutes }) => minutes.map(({ loadAverage }) => loadAverage));
  return `The load average was ${mean(loads).toFixed(1)}, at most ${Math.max(...loads).toFixed(1)}, on ${availableParallelism()} cores.`;
}

function attainment(minutes: readonly Minute[]): string {
  return `${minutes.filter(({ met }) => met).length} of ${minutes.length}`;
}

function failedShare(minutes: readonly Minute[]): string {
  return percent(sum(minutes, ({ errors, rate }) => errors * rate) / sum(minutes, ({ rate }) => rate));
}

function recoveryIn(minutes: readonly Minute[], ifNoneMissed: string): string {
  const recovered = minutesToRecover(minutes);
  return recovered === undefined ? 'never' : recovered === 0 ? ifNoneMissed : `after ${recovered} min`;
}

/** What came of a hiccup that ended at the minute `end`. */
function aftermath({ application, replicas, autoAt }: Scenario, { operated }: Run, end: number): string {
  const minutes = minutesOf(operated, application);
  const [before, after] = [minutes.slice(autoAt, end - 1), minutes.slice(end)];
  const peak = replicas.map((_, tier) => Math.max(...operated.seconds.map(({ pods }) => pods[tier]!)));
  const cells = {
    'Minutes in the SLA before the hiccup': attainment(before),
    'Pods before it': before.at(-1)!.lastPods.join('/'),
    'Peak pods': peak.join('/'),
    'Healthy for good': recoveryIn(after, 'at once'),
    'Failed after it': failedShare(after),
    'Failed in the last minute': failedShare(after.slice(-1)),
    'Pods at the end': minutes.at(-1)!.lastPods.join('/'),
  };
  return markdownTable(Object.keys(cells), [Object.values(cells)]);
}

function recovery({ application, replicas, autoAt, stepAt }: Scenario, { operated }: Run): string {
  const minutes = minutesOf(operated, application);
  const [scored, after] = [minutes.slice(autoAt), minutes.slice(stepAt)];
  const fewest = replicas.map((_, tier) => Math.min(...operated.seconds.map(({ pods }) => pods[tier]!)));
  const cells = {
    'Minutes in the SLA before the rise': attainment(minutes.slice(autoAt, stepAt)),
    'After it': attainment(after),
    'Back in the SLA for good': recoveryIn(after, 'never left'),
    'Worst minute': formatDuration(Math.max(...scored.map(({ time }) => time))),
    Failed: failedShare(scored),
    'Fewest pods': fewest.join('/'),
    'Pods at the end': minutes.at(-1)!.lastPods.join('/'),
  };
  return markdownTable(Object.keys(cells), [Object.values(cells)]);
}

function comparison({ application, autoAt }: Scenario, { operated, hpa }: Run, allBest: number[][]): string {
  type Counts = readonly (readonly number[])[];
  const best = allBest.slice(autoAt);
  const cores = (counts: Counts): number =>
    mean(counts.map((pods) => sum(application.services, ({ requestedCores }, tier) => requestedCores * pods[tier]!)));
  const costCells = (counts: Counts): string[] => [
    cores(counts).toFixed(2),
    (cores(counts) / cores(best)).toFixed(2),
    mean(counts.map((pods) => pods[CUSTOMER]!)).toFixed(1),
  ];
  const row = (name: string, recording: Recording): string[] => {
    const minutes = minutesOf(recording, application).slice(autoAt);
    const share = percent(mean(minutes.map(({ met }) => Number(met))));
    const time = sum(minutes, (minute) => minute.time * minute.rate) / sum(minutes, ({ rate }) => rate);
    const costs = costCells(minutes.map(({ meanPods }) => meanPods));
    return [name, `${attainment(minutes)} (${share})`, formatDuration(time), failedShare(minutes), ...costs];
  };
  const peak = application.services.map((_, tier) => Math.max(...best.map((pods) => pods[tier]!)));
  const { measured, simulated } = replayed(operated);
  const table = markdownTable(
    ['', 'Minutes in the SLA', 'Mean time', 'Failed', 'Cores requested', 'Over the best', '`customer` pods'],
    [
      row('tierscale', operated),
      row(HPA, hpa!),
      ['Best counts for each minute (simulated)', '', '', '', ...costCells(best)],
      ["The peak's best counts throughout (simulated)", '', '', '', ...costCells([peak])],
    ],
  );
  const check = `On this run's arrivals and counts, the simulation gives ${formatDuration(simulated)} where ${formatDuration(measured)} was measured.`;
  return `${table}\n\n${check}`;
}

function byMinute({ application }: Scenario, { operated, hpa, holds }: Run, best: number[][] | undefined): string {
  const rival = hpa && minutesOf(hpa, application);
  const rows = minutesOf(operated, application).map((minute, index) => [
    String(index + 1),
    minute.rate.toFixed(1),
    describeMinute(minute),
    holds[index]!,
    ...(rival && best ? [describeMinute(rival[index]!), best[index]!.join('/')] : []),
  ]);
  return markdownTable(['Minute', 'req/s', 'tierscale', 'Held by', ...(best ? [HPA, 'Best counts'] : [])], rows);
}
