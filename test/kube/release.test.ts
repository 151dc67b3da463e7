import { expect, it, onTestFinished } from 'vitest';
import { Inspector } from '../../src/kube/inspector.js';
import { Workloads } from '../../src/kube/workloads.js';
import { scriptedServer } from './server.js';

/** In the order in which an API server writes its fields. */
const POD = {
  containers: [
    {
      name: 'web',
      image: 'shop/web:1',
      ports: [{ containerPort: 8080, protocol: 'TCP' }],
      resources: { requests: { cpu: '250m' } },
      imagePullPolicy: 'IfNotPresent',
    },
  ],
  restartPolicy: 'Always',
  terminationGracePeriodSeconds: 30,
  dnsPolicy: 'ClusterFirst',
  fieldOfALaterKubernetes: true,
};
/** What tierscale 0.1.0 stores for it. With another hash, an upgrade would look like a release of every workload. */
const STORED = 'e0eae8bb02';

const deployment = (name) => ({
  metadata: { namespace: 'shop', name, resourceVersion: '1' },
  spec: { replicas: 2, template: { spec: POD } },
});
const ref = (name) => ({ apiVersion: 'apps/v1', kind: 'Deployment', name });

const ANSWERS = {
  '/apis/apps/v1': {
    resources: [{ name: 'deployments', kind: 'Deployment', namespaced: true }, { name: 'deployments/scale' }],
  },
  '/apis/apps/v1/deployments': { metadata: { resourceVersion: '1' }, items: [deployment('listed')] },
  '/apis/apps/v1/namespaces/shop/deployments/fetched': deployment('fetched'),
  '/apis/apps/v1/namespaces/shop/deployments/fetched/scale': { spec: { replicas: 2 } },
};

it('a release keeps its stored hash, whether its workload is listed, watched or fetched', async () => {
  const { client } = await scriptedServer(({ url }, response) => {
    const answer = ANSWERS[url.split('?')[0]];
    if (url.includes('watch=')) response.write(`${JSON.stringify({ type: 'ADDED', object: deployment('watched') })}\n`);
    else response.writeHead(answer ? 200 : 404).end(JSON.stringify(answer));
  });
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const workloads = new Workloads({ client, namespaces: [], signal: stop.signal, onTrouble() {} });
  for (const name of ['listed', 'watched', 'fetched'])
    await expect.poll(() => workloads.read('shop', ref(name)), { timeout: 10_000 }).toMatchObject({ release: STORED });
  expect(await new Inspector(client, 'shop').workload(ref('fetched'))).toMatchObject({ release: STORED });
});
