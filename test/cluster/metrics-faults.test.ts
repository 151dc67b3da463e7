import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { pause } from '../../testbed/cluster/wait.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { shopTiers } from '../policy/driver.js';
import { FaultProxy } from '../support/proxy.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, MIDDLE, optimumAt, QUICK } from './shop.js';

const world = useStage();
let proxy;
beforeEach(async () => void (proxy = await FaultProxy.start(Number(new URL(world.stage.prometheus.url).port))));
afterEach(() => proxy.stop());

const PLENTY = [30, 30, 30];

describe('when a query gives no number to trust', () => {
  it('the replicas hold, and a condition, one Event and a metric say why', async () => {
    const operator = await world.stage.startOperator();
    const shop = await world.shop({ replicas: PLENTY });
    for (const pod of ['a', 'b']) world.stage.exporter.setGauge(`by_pod{pod="${pod}"}`, 1);
    const faults = [
      ['NoData', 'sum(rate(no_such_metric[1m]))', /no series matches/],
      ['NotANumber', 'vector(0) / 0', /NaN/],
      ['InfiniteValue', 'vector(1) / 0', /\+Inf/],
      ['NegativeValue', '-1', /-1/],
      ['MultipleSeries', 'by_pod', /2 series.*pod="a".*pod="b"/],
      ['WrongResultType', 'by_pod[1m]', /matrix/],
      ['QueryRejected', 'sum(rate(', /parse error/],
    ];
    for (const [reason, query, message] of faults) {
      await shop.apply({ arrivalRate: { query }, scaling: { ...QUICK, scaleDownDelay: '0s' } });
      expect((await shop.says('MetricsAvailable', reason)).message).toMatch(message);
      await pause(1.2);
    }
    const metrics = await operator.metrics();
    for (const [reason] of faults) {
      expect(await shop.events(reason)).toHaveLength(1);
      expect(metrics.get(`tierscale_prometheus_requests_total{source="default",outcome="${reason}"}`)).toBeGreaterThan(
        1,
      );
    }
    expect(await shop.replicas()).toEqual(PLENTY);
  });

  it('so it is with slow, hung, partial, oversized and non-JSON replies', async () => {
    const operator = await world.stage.startOperator(['--prometheus-url', proxy.url, '--prometheus-timeout', '1s']);
    const shop = await world.shop({ replicas: PLENTY });
    const one = { resultType: 'scalar', result: [0, '1'] };
    const faults = [
      ['Timeout', () => true],
      [
        'PartialData',
        (_, reply) => reply.end(JSON.stringify({ status: 'success', data: one, warnings: ['a store is down'] })),
      ],
      ['Timeout', (_, reply) => reply.write('{"status":') || true],
      ['ReplyTooLarge', (_, reply) => reply.end(Buffer.alloc(5 * 2 ** 20, ' '))],
      ['InvalidReply', (_, reply) => reply.end('<html>Sign in</html>')],
      ['ServerError', (_, reply) => reply.writeHead(503).end('Service Unavailable')],
    ];
    proxy.intercept = faults[0][1];
    await shop.apply({ scaling: { ...QUICK, scaleDownDelay: '0s' } });
    for (const [reason, intercept] of faults) {
      proxy.intercept = intercept;
      await shop.says('MetricsAvailable', reason);
      expect((await operator.get('/healthz')).status).toBe(200);
    }
    expect(await shop.replicas()).toEqual(PLENTY);
    expect(await shop.events('Timeout')).toHaveLength(1);
    proxy.intercept = undefined;
    await shop.reaches(optimumAt(MIDDLE));
    await expect.poll(() => shop.events('Recovered')).toHaveLength(1);
  });

  it('stale data is caught by the freshness query', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: PLENTY });
    // A sample with its own timestamp gets no staleness marker, so Prometheus goes on answering with it.
    world.stage.exporter.setGauge('frozen_rate', LOW);
    await expect.poll(() => world.stage.prometheus.value('frozen_rate')).toBe(LOW);
    world.stage.exporter.remove('frozen_rate');
    await pause(3);
    await shop.apply({
      arrivalRate: { query: 'frozen_rate' },
      freshness: { query: 'timestamp(frozen_rate)', maxAge: '2s' },
    });
    await shop.says('MetricsAvailable', 'StaleData');
    await pause(6);
    expect(await shop.replicas()).toEqual(PLENTY);
  });

  it('bounds hold, tiers with data grow, none shrinks, and the fallback floor comes in time', async () => {
    await world.stage.startOperator();
    const shop = await world.shop({ replicas: [30, 1, 1] });
    const db = { arrivalRate: { query: 'no_such_metric' }, minReplicas: 2, fallbackReplicas: 20 };
    await shop.apply({ tiers: shopTiers({ db }), scaling: { ...QUICK, fallbackAfter: '6s' } });
    await expect.poll(() => shop.replicas()).toSatisfy(([, app, db]) => app > 10 && db === 2);
    await expect.poll(async () => (await shop.replicas())[2]).toBe(20);
    expect(shop.shrinks).toEqual([]);
  });
});

it('nothing shrinks while Prometheus is killed, nor on its low readings after a restart', async () => {
  const { prometheus } = world.stage;
  await world.stage.startOperator();
  const shop = await world.shop({ rate: HIGH });
  const query = shop.query.replace('[2s]', '[5s]');
  await expect.poll(() => prometheus.value(query)).toBeCloseTo(HIGH, 0);
  await shop.apply({ arrivalRate: { query }, scaling: { ...QUICK, scaleDownDelay: '8s' } });
  await shop.reaches(optimumAt(HIGH));
  await prometheus.daemon.stop('SIGKILL');
  await shop.says('MetricsAvailable', 'Unreachable');
  await pause(10);
  await prometheus.daemon.start();
  await shop.says('Ready', 'Scaling');
  await pause(12);
  expect(shop.shrinks).toEqual([]);
  shop.setRate(LOW);
  await shop.reaches(optimumAt(LOW));
});

it('a hung source delays no resource of another, is kept to its namespaces, and never shows its token', async () => {
  const [slow, quick] = [await world.shop(), await world.shop()];
  const config = join(world.stage.plane.folder, 'sources.json');
  writeFileSync(join(world.stage.plane.folder, 'token'), 'a-secret-token');
  const hung = { url: proxy.url, timeout: '2m', bearerTokenFile: 'token', namespaces: [slow.namespace] };
  writeFileSync(config, JSON.stringify({ sources: { default: { url: world.stage.prometheus.url }, hung } }));
  const operator = await world.stage.startOperator(['--config', config, '--log-level=debug']);

  proxy.intercept = ({ headers }, reply) =>
    reply.writeHead(400).end(JSON.stringify({ status: 'error', error: `bad ${headers.authorization}` }));
  await slow.apply({ source: 'hung' });
  expect((await slow.says('Ready', 'QueryRejected')).message).toContain('bad Bearer [redacted]');
  await quick.apply({ source: 'hung' });
  await quick.says('Stalled', 'SourceNotAllowed');

  proxy.intercept = () => true;
  const many = Array.from({ length: 50 }, (_, index) =>
    slow.manifest({ source: 'hung', mode: 'Recommend' }, { name: `hung-${index}` }),
  );
  await world.stage.plane.apply(slow.namespace, ...many);
  await quick.apply();
  await quick.reaches(optimumAt(MIDDLE), 5000);
  expect(operator.output + (await slow.kubectl('get', 'events,ta', '-o=json'))).not.toContain('a-secret-token');
});

it('a source trusts only its own authority, and shows its client certificate', async () => {
  const { plane } = world.stage;
  const shop = await world.shop();
  const { certificateFile, identity } = plane;
  const answer = JSON.stringify({ status: 'success', data: { resultType: 'scalar', result: [0, String(MIDDLE)] } });
  const server = await listen(
    createServer({ ...identity, requestCert: true, rejectUnauthorized: false }, ({ socket }, reply) =>
      reply.writeHead(socket.getPeerCertificate().subject ? 200 : 401).end(answer),
    ),
  );
  const url = `https://${LOOPBACK}:${server.port}`;
  const client = { certFile: certificateFile, keyFile: 'apiserver.key' };
  const sources = {
    untrusting: { url },
    anonymous: { url, tls: { caFile: certificateFile } },
    mutual: { url, tls: { caFile: certificateFile, ...client } },
  };
  const config = join(plane.folder, 'tls-sources.json');
  writeFileSync(config, JSON.stringify({ sources }));
  await world.stage.startOperator(['--config', config]);
  for (const [source, reason] of Object.entries({
    untrusting: 'Unreachable',
    anonymous: 'Unauthorized',
    mutual: 'Scaling',
  })) {
    await shop.apply({ source });
    await shop.says('Ready', reason);
  }
  await server.close();
});
