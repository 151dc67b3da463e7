import { setFlagsFromString } from 'node:v8';
import { pino } from 'pino';
import type { Address } from '../../controller/4-report/server.js';
import { runOperator } from '../../controller/operator.js';
import { CommandError, EXIT } from '../../text/error.js';
import { connect } from '../connect.js';
import type { ClusterOptions } from '../options.js';
import type { SourceOptions } from '../source-options.js';
import { readSources } from '../sources.js';

export interface RunOptions extends ClusterOptions, SourceOptions {
  namespace?: string[];
  selector?: string;
  metricsAddress: Address;
  leaderElect?: boolean;
  leaseName?: string;
  logLevel: string;
}

/** Runs the operator until SIGTERM or SIGINT. A second signal ends it at once. */
export async function run(options: RunOptions): Promise<void> {
  // On a large node, V8 would let garbage grow to four times the live heap before it collected any.
  setFlagsFromString('--heap-growing-percent=30');
  const sources = await readSources(options);
  const connection = connect(options);
  const log = pino({
    level: options.logLevel,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });
  const stop = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => stop.abort());

  const { namespace: namespaces = [], selector, metricsAddress: address, leaderElect = false, leaseName } = options;
  try {
    await runOperator({ connection, sources, namespaces, selector, address, leaderElect, leaseName, log }, stop.signal);
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall !== 'listen' && syscall !== 'getaddrinfo') throw error;
    throw new CommandError(`cannot serve metrics (${message}): choose another --metrics-address`, EXIT.failed);
  }
  log.info('stopped');
  // A query that hangs would keep the process until its time-out.
  process.exit(EXIT.done);
}
