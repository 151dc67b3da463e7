import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { OPERATOR_NAMESPACE } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { FaultProxy } from '../support/proxy.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, MIDDLE, optimumAt } from './shop.js';

const world = useStage();
let proxy;
beforeEach(async () => void (proxy = await FaultProxy.start(world.stage.plane.port, world.stage.plane.identity)));
afterEach(() => proxy.stop());

const startBehindProxy = async () =>
  world.stage.startOperator([], await world.stage.operatorKubeconfig({ server: proxy.url }));
const isScaleWrite = ({ method, url }) => method === 'PATCH' && url.includes('/scale');

async function runningShop(rate = MIDDLE) {
  const shop = await world.shop({ rate });
  await shop.apply();
  await shop.reaches(optimumAt(rate));
  await shop.says('Ready', 'Scaling');
  return shop;
}

const atLeastLoad =
  (rate) =>
  ([, app]) =>
    app > rate * 0.025;

it('writes every scale before the status', async () => {
  await startBehindProxy();
  await runningShop();
  const writes = proxy.requests
    .filter((line) => line.startsWith('PATCH'))
    .map((line) => /\/(scale|status)/.exec(line)[1]);
  expect(writes.slice(0, 4)).toEqual(['scale', 'scale', 'scale', 'status']);
});

it('waits as long as a 429 asks', async () => {
  await startBehindProxy();
  const shop = await world.shop();
  const attempts = [];
  proxy.intercept = (request, reply) =>
    isScaleWrite(request) &&
    request.url.includes('/app/') &&
    attempts.push(performance.now()) <= 2 &&
    reply.writeHead(429, { 'Retry-After': '3' }).end();
  await shop.apply({ scaling: { interval: '1s', headroom: '0%', scaleDownDelay: '0s' } });
  await shop.says('Ready', 'ScaleFailed');
  await shop.reaches(optimumAt(MIDDLE));
  expect(Math.min(attempts[1] - attempts[0], attempts[2] - attempts[1])).toBeGreaterThan(3000);
});

it('outlives the API server, and shrinks nothing for it', async () => {
  const operator = await world.stage.startOperator(['--leader-elect']);
  const shop = await runningShop();
  await world.stage.plane.apiServer.stop('SIGKILL');
  shop.setRate(HIGH);
  await pause(12);
  expect((await operator.get('/healthz')).status).toBe(200);
  await world.stage.plane.apiServer.start();
  await expect.poll(() => shop.replicas()).toSatisfy(atLeastLoad(HIGH));
  await shop.says('Ready', 'Scaling');
  expect(shop.shrinks).toEqual([]);
});

it('obeys a pause that a silent watch has hidden, and then replaces the watch', async () => {
  await startBehindProxy();
  const shop = await runningShop(HIGH);
  proxy.silenceStreams();
  await shop.kubectl('annotate', 'ta', 'shop', 'tierscale.dev/paused=true');
  shop.setRate(LOW);
  await shop.says('Ready', 'Paused');
  expect(shop.shrinks).toEqual([]);
});

it('does not overwrite a count that it has not seen', async () => {
  const operator = await startBehindProxy();
  const shop = await runningShop();
  await pause(2);
  proxy.silenceStreams();
  await shop.kubectl('scale', 'deployment/app', '--replicas=0');
  shop.setRate(HIGH);
  await expect.poll(async () => (await shop.status()).tiers[1].heldBy, { timeout: 15_000 }).toBe('ScaledToZero');
  expect((await operator.metrics()).get('tierscale_kubernetes_requests_total{method="PATCH",code="422"}')).toBe(1);
  expect((await shop.replicas())[1]).toBe(0);
});

it('lists again when its watch has expired', async () => {
  await startBehindProxy();
  const shop = await runningShop();
  const lists = () => proxy.requests.filter((line) => /tierallocations\?limit/.test(line)).length;
  const before = lists();
  proxy.endStreams(JSON.stringify({ type: 'ERROR', object: { code: 410, message: 'too old resource version' } }));
  await shop.apply({ mode: 'Recommend' });
  await shop.says('Ready', 'Recommending');
  expect(lists()).toBe(before + 1);
});

it('rereads a token that has been rotated', async () => {
  const { plane } = world.stage;
  const tokenFile = join(plane.folder, 'rotating-token');
  const first = await plane.tokenOf(OPERATOR_NAMESPACE, 'tierscale');
  writeFileSync(tokenFile, first);
  await world.stage.startOperator([], await world.stage.operatorKubeconfig({ server: proxy.url, user: { tokenFile } }));
  const shop = await runningShop();
  writeFileSync(tokenFile, await plane.tokenOf(OPERATOR_NAMESPACE, 'tierscale'));
  proxy.intercept = ({ headers }, reply) => headers.authorization === `Bearer ${first}` && reply.writeHead(401).end();
  shop.setRate(HIGH);
  await expect.poll(() => shop.replicas(), { timeout: 15_000 }).toSatisfy(atLeastLoad(HIGH));
});

it('waits, live but not ready, for a CRD that comes later', async () => {
  const { plane } = world.stage;
  await plane.kubectl('delete', 'crd', 'tierallocations.tierscale.dev');
  const operator = await world.stage.startOperator();
  await expect.poll(() => operator.output).toContain('waiting for the CRD');
  expect((await operator.get('/readyz')).status).toBe(503);
  await plane.installCrd();
  await runningShop();
  expect((await operator.get('/readyz')).status).toBe(200);
});
