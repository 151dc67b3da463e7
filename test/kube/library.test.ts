/** The library as it is built, in the operator's own process. */
import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { TIERSCALE } from '../../testbed/cluster/operator.js';
import { Daemon } from '../../testbed/cluster/process.js';
import { freePort, LOOPBACK } from '../../testbed/loopback.js';
import { scriptedServer } from './server.js';

it('the operator lists and watches with no warning from Node.js, not even of a deprecation to come', async () => {
  const urls = [];
  const { kubeconfig } = await scriptedServer(({ url }, response) => {
    urls.push(url);
    const bookmark = { type: 'BOOKMARK', object: { metadata: { resourceVersion: '2' } } };
    response.end(JSON.stringify(url.includes('watch=') ? bookmark : { metadata: { resourceVersion: '2' }, items: [] }));
  });
  const operator = new Daemon(process.execPath, [
    '--pending-deprecation',
    TIERSCALE,
    'run',
    `--kubeconfig=${kubeconfig}`,
    `--prometheus-url=http://${LOOPBACK}:${await freePort()}`,
    `--metrics-address=${LOOPBACK}:${await freePort()}`,
  ]);
  onTestFinished(() => operator.stop());
  await operator.start();
  await expect.poll(() => urls.filter((url) => url.includes('watch=')).length, { timeout: 60_000 }).toBeGreaterThan(2);
  expect(await operator.stop('SIGTERM')).toBe(0);
  expect(operator.output).toContain('started');
  expect(operator.output).not.toMatch(/Warning|cannot watch/);
});

it.each([
  ['dist/kube/library.js', '@kubernetes/client-node', 'Apache License'],
  ['dist/kube/library.js', 'node-fetch', 'Copyright (c) 2016 David Frank'],
  ['dist/cli/main.js', 'zod', 'Colin McDonnell'],
])('%s holds the licence of %s', (file, name, words) => {
  const notices = readFileSync(file, 'utf8').split('/*! ');
  expect(notices.find((notice) => notice.startsWith(`${name}\n`))).toContain(words);
});
