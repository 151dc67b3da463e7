import { once } from 'node:events';
import { connect } from 'node:net';
import type { Seconds } from '../../../src/api/duration.js';
import { Daemon, removeFolder, scratchFolder } from '../../../testbed/cluster/process.js';
import { eventually, pause } from '../../../testbed/cluster/wait.js';
import { freePort, LOOPBACK } from '../../../testbed/loopback.js';
import type { Placement, Service } from '../apps/application.js';
import type { Backend } from './balancer.js';
import { CpuMeter } from './cpu.js';

/** Kubernetes' default. */
const GRACE_PERIOD: Seconds = 30;
/** Long enough for the last spans to be sent. */
const LINGER: Seconds = 2;

export type Surroundings = Omit<Placement, 'port' | 'metricsPort' | 'folder'>;

/** One pod's process. */
export class Replica implements Backend {
  readonly port: number;
  readonly metricsPort: number;
  calls = 0;
  readonly #folder = scratchFolder();
  readonly #meter = new CpuMeter();
  readonly #daemon: Daemon;

  /** Resolves once it listens. */
  static async start(service: Service, surroundings: Surroundings): Promise<Replica> {
    const replica = new Replica(service, surroundings, await freePort(), await freePort());
    await replica.#daemon.start();
    return replica;
  }

  private constructor(service: Service, surroundings: Surroundings, port: number, metricsPort: number) {
    this.port = port;
    this.metricsPort = metricsPort;
    const { command, args, env } = service.program({ ...surroundings, port, metricsPort, folder: this.#folder });
    // It inherits no proxy or telemetry setting. HotROD logs some fifty lines a request, which are too many to read.
    const settings = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const line = ['-c', 'exec env -i "$@" >/dev/null 2>&1', 'sh', ...settings, command, ...args];
    // Linux can share the CPUs out by session, so one of its own stands in for the pod's cgroup.
    this.#daemon = new Daemon('setsid', ['sh', ...line], () => accepts(port));
  }

  get alive(): boolean {
    return this.#daemon.alive;
  }

  get cpuTime(): Seconds {
    return this.#meter.read(this.#daemon.pid);
  }

  /** Lets it finish the calls that it has, and ends it. */
  async drain(): Promise<void> {
    await eventually(() => this.calls === 0, GRACE_PERIOD).catch(() => {});
    await pause(LINGER);
    // gunicorn ends its workers at once on this signal, and HotROD has no handler for any.
    await this.#daemon.stop('SIGINT');
    removeFolder(this.#folder);
  }
}

async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect');
  socket.destroy();
  return true;
}
