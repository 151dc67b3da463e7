/** Child processes for the cluster tests, the live demo and the benchmarks. None outlives this process. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { eventually } from './wait.js';

export const ROOT: string = fileURLToPath(new URL('../..', import.meta.url));

const KEPT_OUTPUT = 2 ** 20;
const running = new Set<ChildProcess>();
const folders = new Set<string>();

process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  for (const folder of folders) removeFolder(folder);
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => process.exit(130));

/** A new folder, which is removed at exit. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tierscale-'));
  folders.add(folder);
  return folder;
}

export function removeFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  folders.delete(folder);
}

/** The path of a server or tool that fetch.sh provides. */
export function binary(name: string): string {
  const { TIERSCALE_CACHE, TIERSCALE_KUBERNETES, XDG_CACHE_HOME } = process.env;
  const cache = TIERSCALE_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'tierscale');
  const version = TIERSCALE_KUBERNETES && /^(etcd$|kube)/.test(name) ? `kubernetes-${TIERSCALE_KUBERNETES}` : '';
  const path = join(cache, 'bin', version, name);
  if (!existsSync(path)) throw new Error(`${path} is missing: run testbed/servers/fetch.sh`);
  return path;
}

function track<Child extends ChildProcess>(child: Child): Child {
  running.add(child);
  child.once('close', () => running.delete(child));
  return child;
}

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs a command to its end, from the checkout's root. It never blocks: servers in this process must go on. */
export async function execute(command: string, args: string[], input = '', env = process.env): Promise<Outcome> {
  const child = track(spawn(command, args, { cwd: ROOT, env }));
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status: child.exitCode, stdout, stderr };
}

/** A server that can be killed, paused and started again. */
export class Daemon {
  /** The end of what it has printed. */
  output = '';
  readonly #command: string;
  readonly #args: string[];
  readonly #isReady: () => Promise<unknown>;
  #child: ChildProcess | undefined;

  /** It has started once `isReady` gives something truthy. */
  constructor(command: string, args: string[], isReady: () => Promise<unknown> = () => Promise.resolve(true)) {
    this.#command = command;
    this.#args = args;
    this.#isReady = isReady;
  }

  get pid(): number {
    return this.#child!.pid!;
  }

  get alive(): boolean {
    return this.#child !== undefined && running.has(this.#child);
  }

  async start(): Promise<void> {
    const child = track(spawn(this.#command, this.#args, { cwd: ROOT, stdio: ['ignore', 'pipe', 'pipe'] }));
    this.#child = child;
    const keep = (chunk: unknown): void => {
      this.output += String(chunk);
      if (this.output.length > 2 * KEPT_OUTPUT) this.output = this.output.slice(-KEPT_OUTPUT);
    };
    child.stdout.on('data', keep);
    child.stderr.on('data', keep);
    child.on('error', keep);
    const failure = await eventually(async () => !this.alive || (await this.#isReady()), 120).then(
      () => (this.alive ? undefined : 'it exited'),
      (error: Error) => error.message,
    );
    if (failure === undefined) return;
    await this.stop();
    throw new Error(`${this.#command} did not start: ${failure}\n${this.output.slice(-3000)}`);
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.kill(signal);
  }

  /** Resolves with the exit status once it has ended. */
  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    if (this.alive) {
      this.signal(signal);
      await once(this.#child!, 'close');
    }
    return this.#child?.exitCode ?? null;
  }
}
