import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { sourceSchema } from '../../src/prometheus/config.js';
import { PrometheusSource } from '../../src/prometheus/source.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { saved } from '../support/files.js';

const success = (resultType, result, extra = {}) =>
  JSON.stringify({ status: 'success', data: { resultType, result }, ...extra });
const scalar = (value, extra) => success('scalar', [100, value], extra);

let server, seen, answer;
beforeEach(async () => {
  seen = [];
  answer = (response) => response.end(scalar('7'));
  server = await listen(
    createServer((request, response) => {
      void text(request).then((body) => {
        const { pathname, searchParams } = new URL(request.url, `http://${LOOPBACK}`);
        seen.push({
          pathname,
          headers: request.headers,
          params: Object.fromEntries([...searchParams, ...new URLSearchParams(body)]),
        });
        answer(response, seen.at(-1));
      });
    }),
  );
});
afterEach(() => server.close());

const sourceWith = (config = {}) =>
  new PrometheusSource(sourceSchema.parse({ url: `http://${LOOPBACK}:${server.port}/prometheus/`, ...config }));
const ask = async (source = sourceWith(), query = 'up') => (await source.query([query]))[0];

describe('a reply', () => {
  it.each([
    [{ kind: 'sample', value: 0 }, 200, success('vector', [{ metric: {}, value: [100, '0'] }])],
    [{ kind: 'sample', value: 7 }, 200, scalar('7', { infos: ['might not be a counter'] })],
    [{ reason: 'NoData' }, 200, success('vector', null)],
    [{ reason: 'NotANumber' }, 200, scalar('')],
    [{ reason: 'InfiniteValue' }, 200, scalar('-Inf')],
    [{ reason: 'PartialData' }, 200, scalar('7', { isPartial: true })],
    [{ reason: 'WrongResultType' }, 200, success('vector', [{ metric: {}, histogram: [100, {}] }])],
    [{ reason: 'Timeout' }, 503, '{"status":"error","errorType":"timeout","error":"query timed out"}'],
    [{ reason: 'ServerError' }, 429, 'slow down'],
    [{ reason: 'Unauthorized' }, 403, ''],
    [{ reason: 'InvalidReply' }, 404, 'not found'],
    [{ reason: 'InvalidReply' }, 200, '{"status":"success"}'],
  ])('is read as %j', async (reading, status, body) => {
    answer = (response) => response.writeHead(status).end(body);
    expect(await ask()).toMatchObject(reading);
  });
});

describe('queries that may share a request', () => {
  const outcomes = async (promqls = ['a', 'b', 'c']) =>
    (await sourceWith({ timeout: '400ms' }).query(promqls, () => true)).map((one) => one.value ?? one.reason);
  const isJoined = ({ params }) => params.query.includes(' or ');

  it.each([
    ['refused by a proxy', (response) => response.writeHead(405).end()],
    ['partly answered', (response) => response.end(success('vector', [], { warnings: ['a store is down'] }))],
    ['answered without its marks', (response) => response.end(success('vector', [{ metric: {}, value: [1, '0'] }]))],
  ])('are asked one by one if that is %s', async (_, fail) => {
    answer = (response, request) => (isJoined(request) ? fail(response) : response.end(scalar('7')));
    expect(await outcomes()).toEqual([7, 7, 7]);
  });

  it('are answered although one of them hangs', async () => {
    answer = (response, { params }) => params.query.includes('slow') || response.end(scalar('7'));
    expect(await outcomes(['a', 'slow', 'c'])).toEqual([7, 'Timeout', 7]);
  });

  it.each([
    ['ServerError', (response) => response.writeHead(503).end()],
    ['Timeout', () => {}],
  ])('all get the fault of a server that answers nothing, and are not repeated (%s)', async (reason, fail) => {
    answer = fail;
    expect([await outcomes(), seen.length]).toEqual([[reason, reason, reason], 2]);
  });

  it('are spread over requests that VictoriaMetrics would take', async () => {
    answer = (response) => response.end(success('vector', []));
    await outcomes(Array.from({ length: 40 }, (_, index) => `m${index}`.padEnd(1000, 'x')));
    expect(seen.map(({ params }) => params.query.length < 2 ** 14)).toEqual([true, true, true]);
  });
});

describe('a request', () => {
  it('has the path prefix, the headers, the parameters and basic credentials', async () => {
    const basicAuth = { username: 'user', passwordFile: saved('password', 'secret\n') };
    await ask(
      sourceWith({ basicAuth, headers: { 'X-Scope-OrgID': 'shop' }, params: { partial_response: false } }),
      'x'.repeat(8000),
    );
    expect(seen[0]).toMatchObject({
      pathname: '/prometheus/api/v1/query',
      headers: { 'x-scope-orgid': 'shop', authorization: `Basic ${btoa('user:secret')}` },
      params: { partial_response: 'false', query: 'x'.repeat(8000) },
    });
  });

  it('carries a token that has been rotated', async () => {
    const source = sourceWith({ bearerTokenFile: saved('token', 'old') });
    answer = (response, { headers }) =>
      response.writeHead(headers.authorization === 'Bearer new' ? 200 : 401).end(scalar('7'));
    expect(await ask(source)).toMatchObject({ reason: 'Unauthorized' });
    saved('token', 'new');
    expect(await ask(source)).toMatchObject({ value: 7 });
  });

  it('follows no redirect', async () => {
    answer = (response) => response.writeHead(302, { Location: `http://${LOOPBACK}:${server.port}/elsewhere` }).end();
    expect(await ask(sourceWith({ bearerTokenFile: saved('token', 'secret') }))).toMatchObject({
      reason: 'InvalidReply',
    });
    expect(seen).toHaveLength(1);
  });

  it('is not sent if its credentials cannot be read, and the fault names no path', async () => {
    const reading = await ask(sourceWith({ bearerTokenFile: '/no/such/token' }));
    expect([reading.reason, reading.message.includes('/no/such'), seen]).toEqual(['CredentialsUnreadable', false, []]);
  });

  it("for a long range is split below Prometheus's limit, with no step lost or doubled", async () => {
    answer = (response, { params: { start, end } }) => {
      const values = Array.from({ length: end - start + 1 }, (_, step) => [Number(start) + step, '1']);
      response.end(success('matrix', [{ metric: {}, values }]));
    };
    const { samples } = await sourceWith().range('up', { start: 0, end: 25_000, step: 1 });
    expect([seen.length, samples.length, samples.at(-1).time]).toEqual([3, 25_001, 25_000]);
  });
});
