import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { KubeClient } from '../../src/kube/client.js';
import { Connection } from '../../src/kube/connection.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { saved } from '../support/files.js';

/** A server that answers as `handle` does for the length of a test, with a kubeconfig and a client for it. */
export async function scriptedServer(handle, options = {}, settings = {}) {
  const { port, close } = await listen(createServer(handle));
  onTestFinished(close);
  const config = {
    'current-context': 'here',
    clusters: [{ name: 'here', cluster: { server: `http://${LOOPBACK}:${port}`, ...settings } }],
    contexts: [{ name: 'here', context: { cluster: 'here' } }],
  };
  const kubeconfig = saved('kubeconfig', JSON.stringify(config));
  return { kubeconfig, client: new KubeClient(new Connection(kubeconfig), options) };
}
