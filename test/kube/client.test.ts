import { createServer } from 'node:http';
import { expect, it } from 'vitest';
import { KubeClient } from '../../src/kube/client.js';
import { Connection } from '../../src/kube/connection.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { saved } from '../support/files.js';

it('under a backlog, sheds the requests that have waited too long and abandons none that it has sent', async () => {
  const { port, close } = await listen(
    createServer((_request, response) => void setTimeout(() => response.end('{}'), 600)),
  );
  const cluster = { server: `http://${LOOPBACK}:${port}`, 'insecure-skip-tls-verify': true };
  const config = {
    'current-context': 'c',
    clusters: [{ name: 'c', cluster }],
    contexts: [{ name: 'c', context: { cluster: 'c' } }],
  };
  const statuses = new Set();
  const options = { timeout: 2, onRequest: (_method, status) => statuses.add(status) };
  const client = new KubeClient(new Connection(saved('kubeconfig', JSON.stringify(config))), options);
  const results = await Promise.allSettled(Array.from({ length: 300 }, () => client.get('/')));
  expect([...statuses]).toEqual([200]);
  expect(results.at(-1).reason.message).toContain('did not answer earlier requests');
  await close();
});
