import { KubeClient } from '../kube/client.js';
import { Connection } from '../kube/connection.js';
import { messageOf } from '../kube/errors.js';
import { Inspector } from '../kube/inspector.js';
import { CommandError } from '../text/error.js';
import type { ClusterOptions } from './options.js';

/** Reads the kubeconfig. Nothing is sent yet. */
export function connect({ kubeconfig, context }: ClusterOptions): Connection {
  try {
    return new Connection(kubeconfig, context);
  } catch (error) {
    throw new CommandError(`cannot find the cluster: ${messageOf(error)}`);
  }
}

/** With no namespace, it looks at that of the kubeconfig's context. */
export function inspectorOf(connection: Connection, namespace: string | undefined): Inspector {
  return new Inspector(new KubeClient(connection), namespace ?? connection.namespace);
}

export function inspect(options: ClusterOptions, namespace: string | undefined): Inspector {
  return inspectorOf(connect(options), namespace);
}
