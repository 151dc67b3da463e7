import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LOOPBACK } from '../loopback.js';
import { Daemon, ROOT, scratchFolder } from './process.js';

/** The built command line. */
export const TIERSCALE: string = join(ROOT, 'dist/cli/main.js');

/** A new folder for the PATH, with the command line under the names that installing it gives. */
export function programsFolder(): string {
  const folder = scratchFolder();
  const script = `#!/bin/sh\nexec '${process.execPath}' '${TIERSCALE}' "$@"\n`;
  for (const name of ['tierscale', 'kubectl-tierscale']) writeFileSync(join(folder, name), script, { mode: 0o755 });
  return folder;
}

/** The built operator, in a process of its own. It has started once it is live, which may be before it is ready. */
export class Operator extends Daemon {
  readonly port: number;

  static async start(kubeconfig: string, args: string[], port?: number, cli = TIERSCALE): Promise<Operator> {
    const operator = new Operator(kubeconfig, args, port ?? (await freePort()), cli);
    await operator.start();
    return operator;
  }

  private constructor(kubeconfig: string, args: string[], port: number, cli: string) {
    super(
      process.execPath,
      [cli, 'run', '--kubeconfig', kubeconfig, '--metrics-address', `${LOOPBACK}:${port}`, ...args],
      async () => (await fetch(`http://${LOOPBACK}:${port}/healthz`)).ok,
    );
    this.port = port;
  }

  get(path: string): Promise<Response> {
    return fetch(`http://${LOOPBACK}:${this.port}${path}`);
  }

  /** The value of each series on /metrics, by its name and labels as they are written there. */
  async metrics(): Promise<Map<string, number>> {
    const lines = (await (await this.get('/metrics')).text()).matchAll(/^([^#\n].*) (\S+)$/gm);
    return new Map([...lines].map(([, series, value]) => [series!, Number(value)]));
  }
}
