/** Follows what the operator says, apart from the load generator, which must never wait for it. */
import type { Seconds } from '../../src/api/duration.js';
import type { Status } from '../../src/api/status.js';
import { Informer } from '../../src/kube/informer.js';
import { ALLOCATIONS, collectionPath, EVENTS, type KubeObject } from '../../src/kube/paths.js';
import type { ControlPlane } from '../../testbed/cluster/control-plane.js';
import type { Operator } from '../../testbed/cluster/operator.js';
import { onTrouble } from '../live/deployments.js';
import type { Archive } from './archive.js';

const METRICS_INTERVAL: Seconds = 15;

interface Allocation extends KubeObject {
  status?: Status;
}

interface Event extends KubeObject {
  involvedObject: { kind: string; name: string };
  type: string;
  reason: string;
  message: string;
}

export interface WitnessOptions {
  readonly plane: ControlPlane;
  readonly operator: Operator;
  readonly archive: Archive;
  /** The operator's first. Events are kept from all of them. */
  readonly namespaces: readonly string[];
  /** Since the load began. */
  readonly elapsed: () => Seconds;
}

/** Keeps each status, Event and log line, and the operator's metrics. The result gives the latest status. */
export function witness(options: WitnessOptions, signal: AbortSignal): () => Status | undefined {
  const { plane, operator, archive, namespaces, elapsed } = options;
  const stamp = (): string => `${new Date().toISOString()} second ${elapsed()}`;

  function watch<Raw extends KubeObject>(path: string, keep: (object: Raw) => void): void {
    const onChange = (_key: string, _before?: Raw, after?: Raw): void => after && keep(after);
    new Informer<Raw, Raw>(plane.client, { path, trim: (object) => object, onChange, onTrouble }, signal);
  }

  let latest: Status | undefined;
  watch<Allocation>(collectionPath(ALLOCATIONS, namespaces[0]), ({ status }) => {
    latest = status;
    archive.append('statuses.jsonl', `${JSON.stringify({ time: new Date(), second: elapsed(), status })}\n`);
  });
  for (const namespace of namespaces) {
    watch<Event>(collectionPath(EVENTS, namespace), ({ involvedObject: { kind, name }, type, reason, message }) => {
      if (kind === 'ReplicaSet') return;
      archive.append('events.txt', `${stamp()} ${namespace} ${kind}/${name} ${type} ${reason}: ${message}\n`);
    });
  }

  function keepLog(): void {
    archive.append('operator.log', operator.output);
    operator.output = '';
  }
  async function keepMetrics(): Promise<void> {
    const page = await operator
      .get('/metrics')
      .then((response) => response.text())
      .catch(String);
    archive.append('metrics.txt', `# ${stamp()}\n${page.replaceAll(/^#.*\n/gm, '')}\n`);
  }
  const timer = setInterval(() => {
    keepLog();
    void keepMetrics();
  }, METRICS_INTERVAL * 1000);
  signal.addEventListener('abort', () => {
    clearInterval(timer);
    keepLog();
  });
  return () => latest;
}
