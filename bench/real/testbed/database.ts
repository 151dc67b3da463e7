/** A real Postgres on loopback. */
import { chownSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { binary, Daemon, execute, scratchFolder } from '../../../testbed/cluster/process.js';
import { freePort, LOOPBACK } from '../../../testbed/loopback.js';

/** The user and the group `nobody`. */
const NOBODY = 65_534;

export interface Database {
  readonly port: number;
  readonly daemon: Daemon;
}

type CommandLine = (program: string, ...args: string[]) => [command: string, args: string[]];

/** Postgres refuses to run as root, so root runs it as `nobody`, and gives that user the folder. */
function commandLineIn(folder: string): CommandLine {
  const installed = realpathSync(binary('postgres'));
  if (process.getuid?.() !== 0) return (program, ...args) => [join(installed, 'bin', program), args];
  chownSync(folder, NOBODY, NOBODY);
  const asNobody = [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups', 'env', '-C', folder];
  return (program, ...args) => ['setpriv', [...asNobody, join(installed, 'bin', program), ...args]];
}

export async function startDatabase(maxConnections: number): Promise<Database> {
  const [folder, port] = [scratchFolder(), await freePort()];
  const [line, data] = [commandLineIn(folder), join(folder, 'data')];
  const made = await execute(
    ...line('initdb', '-D', data, '-U', 'postgres', '-A', 'trust', '--no-locale', '--no-sync'),
  );
  if (made.status !== 0) throw new Error(`initdb failed:\n${made.stdout}${made.stderr}`);
  const settings = [
    `--listen_addresses=${LOOPBACK}`,
    `--port=${port}`,
    '--unix_socket_directories=',
    `--max_connections=${maxConnections}`,
    '--superuser_reserved_connections=0',
  ];
  const isReady = async (): Promise<boolean> =>
    (await execute(...line('pg_isready', '-h', LOOPBACK, '-p', String(port), '-U', 'postgres'))).status === 0;
  const daemon = new Daemon(...line('postgres', '-D', data, ...settings), isReady);
  await daemon.start();
  return { port, daemon };
}
