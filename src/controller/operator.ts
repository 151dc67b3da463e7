/** Puts the real servers behind the controller's ports, and runs a controller for each term of leadership. */
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Seconds } from '../api/duration.js';
import { PLURAL } from '../api/names.js';
import { KubeClient } from '../kube/client.js';
import type { Connection } from '../kube/connection.js';
import { Election } from '../kube/election.js';
import { hasStatus, messageOf } from '../kube/errors.js';
import { leasesOf } from '../kube/leases.js';
import { LiveCluster } from '../kube/live-cluster.js';
import type { SourceConfig } from '../prometheus/config.js';
import { connectSources } from '../prometheus/sources.js';
import { threadedDecider } from './2-decide/decider.js';
import { Metrics } from './4-report/metrics.js';
import { serve, type Address } from './4-report/server.js';
import { systemClock } from './clock.js';
import { Controller } from './controller.js';
import type { Ports } from './ports.js';

/** Within the 30 s that Kubernetes gives a pod, with time left to release the lease. */
const SHUTDOWN_PATIENCE: Seconds = 20;
/** So that a renewal that hangs can be tried again before the term lapses. */
const LEASE_TIMEOUT: Seconds = 4;

export interface OperatorOptions {
  connection: Connection;
  sources: Record<string, SourceConfig>;
  /** Empty for the whole cluster. */
  namespaces: string[];
  selector: string | undefined;
  address: Address;
  leaderElect: boolean;
  leaseName: string | undefined;
  log: Logger;
}

/** Runs until `stop` aborts. Rejects only if the address cannot be bound. */
export async function runOperator(options: OperatorOptions, stop: AbortSignal): Promise<void> {
  const { connection, namespaces, selector, address, log } = options;
  const metrics = new Metrics();
  metrics.watchProcess();
  const onRequest = (method: string, status: number): void => metrics.countRequest(method, status);
  let cluster: LiveCluster | undefined;
  let controller: Controller | undefined;
  const server = await serve(address, metrics, {
    '/healthz': () => (controller?.stuck ? 'a reconcile is stuck' : undefined),
    '/readyz': () =>
      cluster?.synced() ? undefined : 'TierAllocations or HorizontalPodAutoscalers cannot be listed yet',
  });

  const onLeading = (leading: boolean): void => {
    controller?.abandon();
    controller = leading && !stop.aborted ? new Controller(ports, cluster!.keys()) : undefined;
    metrics.setLeading(leading);
    if (options.leaderElect) log.info(leading ? 'leading' : 'no longer leading');
  };
  const election = options.leaderElect ? electionFor(options, onRequest, onLeading) : undefined;
  const ended = new AbortController();
  const client = new KubeClient(connection, { onRequest, mayWrite: () => election?.leading ?? true });
  const onTrouble = (path: string, error: unknown): void => logTrouble(log, path, error);
  cluster = new LiveCluster({ client, namespaces, signal: ended.signal, onTrouble }, selector, (key) =>
    controller?.notify(key),
  );
  // The API server's time, so that what one leader stores means the same to the next.
  const clock = { ...systemClock, now: () => connection.clock.now() };
  const findSource = connectSources(
    options.sources,
    (source, outcome) => metrics.countQuery(source, outcome),
    clock.now,
  );
  const ports: Ports = { cluster, findSource, decide: threadedDecider(), clock, log, metrics };

  log.info({ address, namespaces, selector, sources: Object.keys(options.sources) }, 'started');
  const stopped = stop.aborted ? Promise.resolve() : once(stop, 'abort');
  await Promise.race([cluster.settled(), stopped]);
  const campaign = election ? election.run(ended.signal) : onLeading(true);
  await stopped;

  log.info('finishing the work in hand');
  await Promise.race([controller?.finish(), sleep(SHUTDOWN_PATIENCE * 1000, undefined, { ref: false })]);
  ended.abort();
  await campaign;
  server.close();
}

function electionFor(
  { connection, namespaces, selector, leaseName, log }: OperatorOptions,
  onRequest: (method: string, status: number) => void,
  onLeading: (leading: boolean) => void,
): Election {
  const name = leaseName ?? defaultLeaseName(namespaces, selector);
  const { namespace } = connection;
  const identity = `${hostname()}_${randomUUID()}`;
  log.info({ lease: `${namespace}/${name}`, identity }, 'standing for leader');
  // A client of its own, so that a renewal never queues behind other requests.
  const client = new KubeClient(connection, { onRequest, timeout: LEASE_TIMEOUT });
  const onError = (error: unknown): void => log.warn(`cannot take or renew the lease: ${messageOf(error)}`);
  return new Election(leasesOf(client), { namespace, name, identity, onLeading, onError });
}

/** Operators with different shares of the cluster must not stand by for one another. */
function defaultLeaseName(namespaces: string[], selector: string | undefined): string {
  if (namespaces.length === 0 && !selector) return 'tierscale';
  const share = JSON.stringify([[...new Set(namespaces)].sort(), selector]);
  return `tierscale-${createHash('sha256').update(share).digest('hex').slice(0, 8)}`;
}

function logTrouble(log: Logger, path: string, error: unknown): void {
  if (error === undefined) log.info({ path }, 'watching again');
  else if (hasStatus(error, 404) && path.endsWith(PLURAL)) log.warn('waiting for the CRD: kubectl apply -f crds/');
  else log.warn({ path }, `cannot watch, and will keep trying: ${messageOf(error)}`);
}
