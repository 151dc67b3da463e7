import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { Informer } from '../../src/kube/informer.js';
import { watch } from '../../src/kube/watch.js';
import { httpProxy } from '../support/forward-proxy.js';
import { scriptedServer } from './server.js';

const line = (type, object) => `${JSON.stringify({ type, object })}\n`;

async function watching(handle, overrides = {}, settings = {}) {
  const [events, requests] = [[], []];
  const { client } = await scriptedServer(handle, { onRequest: (...request) => requests.push(request) }, settings);
  const { signal } = new AbortController();
  const onEvent = (_change, object) => events.push(object);
  const options = { path: '/api/v1/pods', query: {}, silence: 30, signal, onEvent, ...overrides };
  const error = await watch(client.transport, options).catch((caught) => caught);
  return { events, requests, error };
}

it('hears every event of a watch that ends as soon as it has sent them', async () => {
  const objects = Array.from({ length: 5000 }, (_, index) => ({ index, padding: 'x'.repeat(200) }));
  const body = objects.map((object) => line('ADDED', object)).join('');
  const outcome = await watching((_request, response) => response.end(body));
  expect(outcome).toEqual({ events: objects, requests: [['GET', 200]], error: undefined });
});

it('joins an event that is cut in the middle of a character', async () => {
  const bytes = Buffer.from(line('ADDED', { name: 'é' }));
  const cut = bytes.indexOf('é') + 1;
  const { events } = await watching(async (_request, response) => {
    response.write(bytes.subarray(0, cut));
    await sleep(50);
    response.end(bytes.subarray(cut));
  });
  expect(events).toEqual([{ name: 'é' }]);
});

it("a refused watch is counted, and keeps the server's message and Retry-After", async () => {
  const refuse = (_request, response) => response.writeHead(429, { 'Retry-After': '3' }).end('{"message":"busy"}');
  expect(await watching(refuse)).toMatchObject({
    requests: [['GET', 429]],
    error: { status: 429, message: 'busy', retryAfter: 3 },
  });
});

it.each(['end', 'write'])('an error event fails the watch, when the server sends it with %s', async (send) => {
  const body = line('ERROR', { code: 410, message: 'too old' }) + line('ADDED', {});
  const outcome = await watching((_request, response) => response[send](body));
  expect(outcome).toMatchObject({ events: [], error: { status: 410, message: 'too old' } });
});

it('an event that cannot be applied fails the watch', async () => {
  const onEvent = () => expect.unreachable('cannot be applied');
  const { error } = await watching((_request, response) => response.write(line('ADDED', {})), { onEvent });
  expect(error.message).toContain('cannot be applied');
});

it('a watch that falls silent fails', async () => {
  const outcome = await watching((_request, response) => response.write(line('ADDED', {})), { silence: 0.5 });
  expect(outcome).toMatchObject({ events: [{}], error: { message: 'the API server was silent for 1s' } });
});

it('a watch whose connection is cut fails', async () => {
  const cut = (_request, response) => response.write(line('ADDED', {}), () => response.destroy());
  expect((await watching(cut)).error).toMatchObject({ code: 'ECONNRESET' });
});

it('a watch of a plain server goes through its proxy', async () => {
  const proxy = await httpProxy();
  onTestFinished(proxy.close);
  const answer = (_request, response) => response.end(line('ADDED', {}));
  const { events } = await watching(answer, {}, { 'proxy-url': `http://${proxy.address}` });
  expect([events, proxy.asked]).toEqual([[{}], [expect.stringMatching(/^GET http:.*\/api\/v1\/pods$/)]]);
});

it.each(['/api/v1/pods', '/api/v1/namespaces/shop/pods', '/apis/apps/v1/namespaces/namespaces/deployments'])(
  'a cache of %s lists every page before it watches',
  async (path) => {
    const urls = [];
    const { client } = await scriptedServer(({ url }, response) => {
      urls.push(url);
      if (url.includes('watch')) return;
      const [name, next] = url.includes('continue') ? ['second'] : ['first', 'more'];
      const items = [{ metadata: { namespace: 'shop', name } }];
      response.end(JSON.stringify({ metadata: { resourceVersion: '7', continue: next }, items }));
    });
    const stop = new AbortController();
    onTestFinished(() => stop.abort());
    const informer = new Informer(client, { path, labelSelector: 'a', trim: () => true, onTrouble() {} }, stop.signal);
    await expect
      .poll(() => urls, { timeout: 10_000 })
      .toEqual([
        `${path}?labelSelector=a&limit=250`,
        `${path}?continue=more&labelSelector=a&limit=250`,
        expect.stringContaining(`${path}?watch=true&labelSelector=a&resourceVersion=7&allowWatchBookmarks=true`),
      ]);
    expect([...informer.items.keys()]).toEqual(['shop/first', 'shop/second']);
  },
);
