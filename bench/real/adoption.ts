/** The steps of docs/getting-started.md, through the built command line. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDuration } from '../../src/api/duration.js';
import type { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { execute, scratchFolder, type Outcome } from '../../testbed/cluster/process.js';
import { OPERATOR_NAMESPACE } from '../../testbed/cluster/stage.js';
import type { Archive } from './archive.js';
import type { Scenario } from './scenarios.js';
import { POD_STARTUP_TIME } from './testbed/cluster.js';

export interface AdoptionOptions {
  readonly scenario: Scenario;
  readonly plane: ControlPlane;
  readonly prometheusUrl: string;
  readonly archive: Archive;
  readonly cli: string;
  /** A file to apply in place of what `init` writes. */
  readonly manifest: string | undefined;
}

/** `init`, `check` and `kubectl apply`. It goes on when `check` fails, and tells whether it passed. */
export async function recommend(options: AdoptionOptions): Promise<boolean> {
  const { scenario, plane, archive, manifest } = options;
  const text = manifest ? readFileSync(manifest, 'utf8') : await init(options);
  const file = join(scratchFolder(), 'manifest.yaml');
  writeFileSync(file, text);
  archive.write('manifest.yaml', text);
  const { status } = await tierscale(options, 'check', '-f', file, `--service-account=${OPERATOR_NAMESPACE}/tierscale`);
  await plane.kubectl('apply', '-n', scenario.name, '-f', file);
  return status === 0;
}

export async function letScale({ scenario: { name }, plane }: AdoptionOptions): Promise<void> {
  const spec = { mode: 'Auto', scaling: { podStartupTime: formatDuration(POD_STARTUP_TIME) } };
  await plane.kubectl('patch', 'ta', name, '-n', name, '--type=merge', '-p', JSON.stringify({ spec }));
}

async function init(options: AdoptionOptions): Promise<string> {
  const { name, workloads, application } = options.scenario;
  const args = [...workloads, '--name', name, '--sla', formatDuration(application.sla)];
  const { status, stdout, stderr } = await tierscale(options, 'init', ...args);
  if (status !== 0) throw new Error(`init failed: ${stderr}`);
  return stdout;
}

async function tierscale(options: AdoptionOptions, command: string, ...args: string[]): Promise<Outcome> {
  const { scenario, plane, prometheusUrl, archive, cli } = options;
  const line = [
    command,
    ...args,
    '-n',
    scenario.name,
    '--kubeconfig',
    plane.kubeconfig,
    '--prometheus-url',
    prometheusUrl,
  ];
  const outcome = await execute(process.execPath, [cli, ...line]);
  const { status, stdout, stderr } = outcome;
  archive.write(`${command}.txt`, `$ tierscale ${line.join(' ')}\n${stdout}${stderr}exit status ${status}\n`);
  return outcome;
}
