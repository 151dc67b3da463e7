/** The tables of docs/benchmarks.md. */
import { formatDuration } from '../../src/api/duration.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import type { Minute } from '../../src/simulator/replay.js';
import { Tally, warmUpMinutes } from '../../src/simulator/score.js';
import { meetsSla } from '../../src/solver/model.js';
import { percent } from '../../src/text/format.js';
import { markdownTable } from '../markdown.js';
import { accuracy, formula, type Band } from './accuracy.js';
import { measuredMinutes, simulatedMinutes } from './minutes.js';
import { sum, type Recording, type Sample } from './recording.js';
import { HPA_COPIES, OPERATED, SLA, TIERS, TRUE_SPEC } from './scenario.js';

const AUTOSCALED = [OPERATED, ...HPA_COPIES.map(({ name }) => name)];

export function report(recording: Recording): string {
  const { samples, seed } = recording;
  const operated = samples[OPERATED]!;
  const minutes = operated.length / 60;
  const warmUp = warmUpMinutes(minutes);
  const requests = count(sum(operated, (sample) => sample.requests));
  return [
    `${minutes} minutes, seed ${seed}, ${requests} requests to each copy. The first ${warmUp} are the warm-up.`,
    '## Attainment and cost',
    outcomes(samples, warmUp),
    "## The formula's error",
    bands(accuracy(Object.values(samples), formula)),
    "## The error of the operator's published prediction, after the warm-up",
    bands(accuracy([operated.slice(warmUp * 60)], (sample) => sample.published)),
    '## Learned demands',
    demands(recording, warmUp),
    "## The simulator's HPA against the real one",
    simulatorCheck(samples),
    '## Minute by minute',
    timeline(samples),
    '## Overhead',
    overhead(recording),
  ].join('\n\n');
}

function count(value: number): string {
  return value.toLocaleString('en-US');
}

const SCORE_TITLES = ['Minutes within the SLA', 'Cost', 'Scaling events'];

function scoreCells(minutes: readonly Minute[]): string[] {
  const tally = new Tally(SLA, minutes.length);
  for (const minute of minutes) tally.add(minute);
  const { attainment, cost, scalingEvents } = tally.score;
  const scored = minutes.length - warmUpMinutes(minutes.length);
  return [`${Math.round(attainment * scored)} of ${scored}`, cost.toFixed(1), String(scalingEvents)];
}

function meanTime(samples: readonly Sample[], field: 'responseTime' | 'overhead'): number {
  return sum(samples, (sample) => sample[field]) / sum(samples, (sample) => sample.requests);
}

function outcomes(samples: Recording['samples'], warmUp: number): string {
  const rows = AUTOSCALED.map((name) => {
    const scored = samples[name]!.slice(warmUp * 60);
    return [
      name,
      ...scoreCells(measuredMinutes(samples[name]!)),
      formatDuration(meanTime(scored, 'responseTime')),
      count(sum(scored, (sample) => sample.timeouts)),
    ];
  });
  return markdownTable(['Autoscaler', ...SCORE_TITLES, 'Mean response time', 'Timed out'], rows);
}

function bands(found: readonly Band[]): string {
  const rows = found.map(({ from, to, requests, predicted, measured, standardError }) => [
    `${Math.round(from * 100)}–${percent(to)}`,
    count(requests),
    formatDuration(predicted),
    formatDuration(measured),
    (predicted >= measured ? '+' : '') + percent(predicted / measured - 1, 1),
    standardError === undefined ? 'too few minutes' : percent(standardError, 1),
  ]);
  return markdownTable(['Busiest tier', 'Requests', 'Predicted', 'Measured', 'Error', 'Standard error'], rows);
}

function demands({ statuses }: Recording, warmUp: number): string {
  const moments = [statuses.findLast(({ time }) => time <= warmUp * 60), statuses.at(-1)];
  const rows = TIERS.map(({ name, declaredDemand, serviceDemand }, index) => [
    name,
    formatDuration(serviceDemand),
    formatDuration(declaredDemand),
    ...moments.map((moment) => moment?.status.tiers?.[index]?.serviceDemand ?? 'none'),
  ]);
  return markdownTable(['Tier', 'True', 'Declared', 'Learned in the warm-up', 'Learned by the end'], rows);
}

function simulatorCheck(samples: Recording['samples']): string {
  const rows = HPA_COPIES.flatMap(({ name, percent: target }) => {
    const real = samples[name]!;
    const requests = real.map((sample) => sample.requests);
    const simulated = simulatedMinutes(TRUE_SPEC, hpa(TRUE_SPEC, target / 100), real[0]!.desiredReplicas, requests);
    return [
      [`${name}, real`, ...scoreCells(measuredMinutes(real))],
      [`${name}, simulated`, ...scoreCells(simulated)],
    ];
  });
  return markdownTable(['Autoscaler', ...SCORE_TITLES], rows);
}

/** The replicas at the minute's end and its mean response time, which is bold if it missed the SLA. */
export function minuteCell({ replicas, responseTime }: Minute): string {
  const time = `${responseTime.toFixed(2)}s`;
  return `${replicas.join('/')}, ${meetsSla(responseTime, SLA) ? time : `**${time}**`}`;
}

function timeline(samples: Recording['samples']): string {
  const runs = AUTOSCALED.map((name) => measuredMinutes(samples[name]!));
  const rows = runs[0]!.map(({ rate }, minute) => [
    String(minute + 1),
    rate.toFixed(0),
    ...runs.map((run) => minuteCell(run[minute]!)),
  ]);
  return markdownTable(['Minute', 'Requests/s', ...AUTOSCALED], rows);
}

function overhead({ samples, host }: Recording): string {
  const all = Object.values(samples).flat();
  const mean = meanTime(all, 'overhead');
  return markdownTable(
    ['Measure', 'Value'],
    [
      ['HTTP and late timers, for each request', formatDuration(mean, 2)],
      ['… as a share of the mean response time', percent(mean / meanTime(all, 'responseTime'), 1)],
      ['Event-loop delay, mean', formatDuration(host.meanLoopDelay, 2)],
      ['Event-loop delay, 99th percentile', formatDuration(host.p99LoopDelay, 2)],
      ['Real cores used by the load generator and all tiers', host.cores.toFixed(2)],
    ],
  );
}
