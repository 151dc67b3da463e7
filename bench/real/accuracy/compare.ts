/** Sets what the built `plan` predicts beside what was measured. */
import { stringify } from 'yaml';
import { formatDuration, type Seconds } from '../../../src/api/duration.js';
import { API_VERSION, KIND } from '../../../src/api/names.js';
import { execute } from '../../../testbed/cluster/process.js';
import { sum } from '../../live/recording.js';
import { markdownTable } from '../../markdown.js';
import { mean } from '../../statistics.js';
import type { Archive } from '../archive.js';
import type { Outcome } from '../load.js';
import { cpuPerRequest, percent } from '../minutes.js';
import { machineLoad } from '../report.js';
import { unstarved } from '../starvation.js';
import { CASES, type Case } from './cases.js';
import type { Measurement } from './measure.js';

const TOLERANCE = 0.15;
const BATCHES = 8;
const LEAST_CALM: Seconds = 30;

export async function compare(measurements: readonly Measurement[], cli: string, archive: Archive): Promise<string> {
  const rows: string[][] = [];
  for (const subject of CASES) {
    for (const { share, recording } of measurements.filter(({ name }) => name === subject.name)) {
      const rate = recording.outcomes.length / (recording.seconds.length - 1);
      const manifest = manifestFor(subject, cpuPerRequest(recording, 0));
      archive.write(`${subject.name}-${100 * share}.yaml`, manifest);
      const predicted = await predict(cli, manifest, rate);
      const calm = unstarved(recording.outcomes);
      const enough = calm.length / rate >= LEAST_CALM;
      const { time, error } = meanTime(enough ? calm : recording.outcomes);
      const off = predicted / time - 1;
      rows.push([
        `${subject.name} on ${subject.replicas.join('/')}`,
        `${100 * share}%`,
        rate.toFixed(1),
        `${formatDuration(time)} ± ${formatDuration(error, 2)}`,
        formatDuration(predicted),
        `${off > 0 ? '+' : ''}${percent(off)}${Math.abs(off) <= TOLERANCE ? '' : ' MISSED'}`,
        subject.simulate ? formatDuration(subject.simulate(rate)) : '',
        enough ? percent(calm.length / recording.outcomes.length) : 'all, STARVED',
        mean(recording.minutes.map(({ loadAverage }) => loadAverage)).toFixed(1),
      ]);
    }
  }
  const titles = [
    'Application',
    'Of capacity',
    'req/s',
    'Measured',
    'Predicted',
    'Error',
    'Simulated',
    'Requests used',
    'Load average',
  ];
  const note = `± is one standard error. Requests are left out where the machine starved the benchmark. ${machineLoad(measurements.map(({ recording }) => recording))}`;
  return ['## accuracy', markdownTable(titles, rows), note].join('\n\n');
}

/** Neighbouring requests share a queue, so the error comes from the means of long batches. */
function meanTime(outcomes: readonly Outcome[]): { time: Seconds; error: Seconds } {
  const times = outcomes.toSorted((a, b) => a.due - b.due).map(({ time }) => time);
  const size = times.length / BATCHES;
  const batches = Array.from({ length: BATCHES }, (_, at) => mean(times.slice(at * size, (at + 1) * size)));
  const time = mean(times);
  return { time, error: Math.sqrt(sum(batches, (batch) => (batch - time) ** 2) / (BATCHES * (BATCHES - 1))) };
}

/** The bounds fix the counts, and the SLA is out of the way. */
function manifestFor({ name, application, replicas, tiers }: Case, cpu: readonly Seconds[]): string {
  const spec = {
    sla: { responseTime: '1m' },
    metrics: { preset: application.telemetry === 'spans' ? 'SpanMetrics' : 'Prometheus' },
    tiers: application.services.map((service, tier) => ({
      name: service.name,
      serviceDemand: formatDuration(cpu[tier]! / tiers[tier]!.visits),
      cores: service.requestedCores,
      burstCores: 1,
      minReplicas: replicas[tier],
      maxReplicas: replicas[tier],
      ...tiers[tier]!.fields,
    })),
  };
  return stringify({ apiVersion: API_VERSION, kind: KIND, metadata: { name: name.toLowerCase() }, spec });
}

async function predict(cli: string, manifest: string, rate: number): Promise<Seconds> {
  const args = [cli, 'plan', '-f', '-', '--rate', rate.toFixed(3), '-o', 'json'];
  const { stdout, stderr } = await execute(process.execPath, args, manifest);
  if (stdout === '') throw new Error(`plan failed: ${stderr}`);
  return (JSON.parse(stdout) as { responseTime: Seconds | null }).responseTime ?? Infinity;
}
