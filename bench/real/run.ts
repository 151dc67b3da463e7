/** Runs one scenario: its copies, its own Prometheus and operator, the load, and the manual's steps on time. */
import type { Status } from '../../src/api/status.js';
import { Operator } from '../../testbed/cluster/operator.js';
import type { Daemon } from '../../testbed/cluster/process.js';
import { letScale, recommend } from './adoption.js';
import type { Archive } from './archive.js';
import { CLIENT_TIMEOUT, lengthInMinutes, newRecording, sendLoad, type Recording } from './load.js';
import { describeMinute, minutesOf } from './minutes.js';
import type { Scenario } from './scenarios.js';
import type { Cluster } from './testbed/cluster.js';
import { setHiccup, startCopy, stopCopy } from './testbed/copy.js';
import { startMonitoring } from './testbed/monitoring.js';
import { witness } from './witness.js';

export interface RunOptions {
  readonly cli: string;
  readonly seed: number;
  readonly manifest?: string;
}

/** What a run measured. Every figure in its report is computed from this. */
export interface Run {
  readonly operated: Recording;
  readonly hpa: Recording | undefined;
  /** At the end of each minute. */
  readonly holds: string[];
  checkPassed?: boolean;
}

export async function runScenario(
  scenario: Scenario,
  cluster: Cluster,
  archive: Archive,
  options: RunOptions,
): Promise<Run> {
  const { name, application, replicas, profile, hiccup } = scenario;
  const { cli, seed, manifest } = options;
  const { plane } = cluster;
  const run: Run = { operated: newRecording(), hpa: scenario.compared ? newRecording() : undefined, holds: [] };
  const operated = await startCopy(name, application, seed);
  const rival = run.hpa && (await startCopy(`${name}-hpa`, application, seed));
  const recordings = new Map([[operated, run.operated]]);
  if (rival) recordings.set(rival, run.hpa!);
  const copies = [...recordings.keys()];
  const monitoring = await startMonitoring(operated);
  const args = ['--namespace', name, '--prometheus-url', monitoring.url];
  const operator = await Operator.start(await cluster.operatorKubeconfig(), args, undefined, cli);

  const ended = new AbortController();
  const elapsed = (): number => Math.max(0, run.operated.seconds.length - 1);
  const status = witness(
    { plane, operator, archive, namespaces: copies.map((copy) => copy.name), elapsed },
    ended.signal,
  );
  const adoption = { scenario, plane, prometheusUrl: monitoring.url, archive, cli, manifest };
  let steps: Promise<unknown> = Promise.resolve();
  const takeStep = (step: () => Promise<unknown>): void => {
    steps = steps.then(step).catch((error: unknown) => ended.abort(error));
  };

  function onSecond(second: number): void {
    ended.signal.throwIfAborted();
    assertAlive({ 'the operator': operator, Prometheus: monitoring.daemon, 'the API server': plane.apiServer });
    if (second === scenario.initAt * 60) takeStep(async () => (run.checkPassed = await recommend(adoption)));
    if (second === scenario.autoAt * 60)
      takeStep(() => Promise.all([letScale(adoption), rival && cluster.autoscale(rival)]));
    if (hiccup && second === hiccup.from * 60) setHiccup(operated, true);
    if (hiccup && second === hiccup.to * 60) setHiccup(operated, false);
    if (second > 0 && second % 60 === 0) run.holds.push(holdsOf(status()));
    // By now each of the last minute's requests has ended.
    if (second > 60 && second % 60 === CLIENT_TIMEOUT + 1) showMinute(scenario, run, archive);
  }

  try {
    await Promise.all(copies.map((copy) => cluster.deploy(copy, replicas, ended.signal)));
    const reach = `--kubeconfig ${plane.kubeconfig} -n ${name} --prometheus-url ${monitoring.url}`;
    console.error(`${name}: ${lengthInMinutes(profile)} minutes from now; to look in, use ${reach}`);
    await sendLoad(recordings, profile, seed, onSecond);
    showMinute(scenario, run, archive);
    return run;
  } finally {
    ended.abort();
    archive.write('run.json', JSON.stringify(run));
    if (operated.database) archive.write('postgres.log', operated.database.daemon.output);
    await operator.stop();
    await monitoring.stop(archive.path('prometheus'));
    await Promise.all(copies.map(stopCopy));
  }
}

function assertAlive(daemons: Record<string, Daemon>): void {
  for (const [name, { alive, output }] of Object.entries(daemons)) {
    if (!alive) throw new Error(`${name} has exited:\n${output.slice(-3000)}`);
  }
}

function holdsOf(status: Status | undefined): string {
  return (status?.tiers ?? []).flatMap(({ name, heldBy }) => (heldBy ? `${name}: ${heldBy}` : [])).join(', ');
}

function showMinute(
  { name, application, initAt, autoAt }: Scenario,
  { operated, hpa, holds }: Run,
  archive: Archive,
): void {
  const index = holds.length - 1;
  const minute = minutesOf(operated, application)[index]!;
  const cells = [
    `${name} minute ${index + 1} (${index < initAt ? 'warm-up' : index < autoAt ? 'Recommend' : 'Auto'})`,
    `${minute.rate.toFixed(1)} req/s`,
    describeMinute(minute),
    holds[index] && `held by ${holds[index]}`,
    hpa && `HPA ${describeMinute(minutesOf(hpa, application)[index]!)}`,
    `load average ${operated.minutes[index + 1]!.loadAverage.toFixed(1)}`,
  ];
  const line = cells.filter(Boolean).join(' | ');
  console.error(line);
  archive.append('progress.txt', `${line}\n`);
}
