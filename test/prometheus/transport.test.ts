import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import tls from 'node:tls';
import { once } from 'node:events';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { sourceSchema } from '../../src/prometheus/config.js';
import { PrometheusSource } from '../../src/prometheus/source.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { certificate } from '../support/certificates.js';
import { saved } from '../support/files.js';
import { httpProxy, socksProxy } from '../support/forward-proxy.js';

const SEVEN = { status: 'success', data: { resultType: 'scalar', result: [100, '7'] } };
const root = certificate('root');
const intermediate = certificate('intermediate', { issuer: root });
const leaf = certificate('server', { issuer: intermediate, hosts: ['prometheus.test', LOOPBACK, '::1'] });
const trusting = { caFile: saved('ca', intermediate.cert) };

const closing = async (starting) => {
  const server = await starting;
  onTestFinished(server.close);
  return server;
};
const answering = (body, status) => (_request, response) => response.writeHead(status).end(JSON.stringify(body));
const plain = async (body = SEVEN, status = 200) =>
  (await closing(listen(http.createServer(answering(body, status))))).port;
const secure = async (identity = leaf) =>
  (await closing(listen(https.createServer(identity, answering(SEVEN, 200))))).port;
const sourceAt = (url, config) => new PrometheusSource(sourceSchema.parse({ url, ...config }));
const ask = async (url, config) => (await sourceAt(url, config).query(['up']))[0];

beforeEach(() => {
  for (const name of ['HTTPS_PROXY', 'HTTP_PROXY', 'NO_PROXY']) vi.stubEnv(name, '').stubEnv(name.toLowerCase(), '');
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe("a server's certificate", () => {
  it('is trusted through an intermediate, or through the authorities of the system', async () => {
    const url = `https://${LOOPBACK}:${await secure()}`;
    expect(await ask(url, { tls: trusting })).toMatchObject({ value: 7 });
    expect(await ask(url)).toMatchObject({ reason: 'Unreachable' });
    vi.stubEnv('SSL_CERT_FILE', trusting.caFile);
    expect(await ask(url)).toMatchObject({ value: 7 });
  });

  it('is refused if a sibling of the intermediate signed it, or it has another name', async () => {
    const url = `https://${LOOPBACK}:${await secure()}`;
    const sibling = { caFile: saved('sibling', certificate('intermediate', { issuer: root }).cert) };
    expect(await ask(url, { tls: sibling })).toMatchObject({ reason: 'Unreachable' });
    for (const serverName of ['other.test', '10.0.0.1', 'fd00::1'])
      expect((await ask(url, { tls: { ...trusting, serverName } })).message).toMatch(/does not match/);
  });

  it('matches an IPv6 address on a Node that cannot', async () => {
    vi.spyOn(tls, 'checkServerIdentity').mockReturnValue(new Error('Cert does not contain a DNS name'));
    const reading = await ask(`https://${LOOPBACK}:${await secure()}`, { tls: { ...trusting, serverName: '::1' } });
    expect(reading).toMatchObject({ value: 7 });
  });

  it('names a file that is no certificate, and a key that does not fit', async () => {
    const url = `https://${LOOPBACK}:${await secure()}`;
    expect((await ask(url, { tls: { caFile: saved('text', 'hello') } })).message).toMatch(
      /caFile holds no certificate/,
    );
    const pair = { certFile: saved('cert', leaf.cert), keyFile: saved('key', root.key) };
    expect((await ask(url, { tls: pair })).message).toMatch(/client certificate and key cannot be used/);
  });
});

describe('a proxy', () => {
  it('from HTTPS_PROXY carries one tunnel for many queries', async () => {
    const [port, proxy] = [await secure(), await closing(httpProxy({ account: 'me:p@ss' }))];
    vi.stubEnv('HTTPS_PROXY', `me:p%40ss@${proxy.address}`);
    const source = sourceAt(`https://prometheus.test:${port}`, { tls: trusting });
    for (const query of ['a', 'b', 'c']) expect(await source.query([query])).toMatchObject([{ value: 7 }]);
    expect(proxy.asked).toEqual([`CONNECT prometheus.test:${port}`]);
  });

  it('from HTTP_PROXY is handed a plain request whole, unless it is for loopback', async () => {
    const [port, proxy] = [await plain(), await closing(httpProxy({ account: 'me:pass' }))];
    vi.stubEnv('HTTP_PROXY', `http://me:pass@${proxy.address}`);
    for (const host of ['prometheus.test', LOOPBACK])
      expect(await ask(`http://${host}:${port}`)).toMatchObject({ value: 7 });
    expect(proxy.asked).toEqual([`GET http://prometheus.test:${port}/api/v1/query`]);
  });

  it.each([
    ['https', () => httpProxy({ tls: leaf })],
    ['socks5', socksProxy],
  ])('in proxyUrl may speak %s', async (scheme, start) => {
    const proxy = await closing(start());
    const config = { tls: trusting, proxyUrl: `${scheme}://${proxy.address}` };
    for (const url of [`https://prometheus.test:${await secure()}`, `http://prometheus.test:${await plain()}`])
      expect(await ask(url, config)).toMatchObject({ value: 7 });
    expect(proxy.asked).toHaveLength(2);
  });

  it("does not spare the server's certificate its check", async () => {
    const proxyUrl = (await closing(httpProxy())).address;
    const reading = await ask(`https://other.test:${await secure()}`, { tls: trusting, proxyUrl });
    expect(reading.message).toMatch(/does not match/);
  });

  it.each(['http', 'https'])('that refuses an %s request is named, without its password', async (scheme) => {
    const proxy = await closing(httpProxy({ account: 'me:right' }));
    const reading = await ask(`${scheme}://prometheus.test:1`, { proxyUrl: `me:wrong@${proxy.address}` });
    expect(reading).toMatchObject({ reason: 'Unreachable', message: expect.stringMatching(/407.*proxy's URL/) });
    expect(reading.message).not.toContain('wrong');
  });

  it('that never answers costs one time-out', async () => {
    const server = net.createServer();
    const [connected, { port }] = [once(server, 'connection'), await closing(listen(server))];
    const reading = await ask('https://prometheus.test', {
      tls: trusting,
      proxyUrl: `${LOOPBACK}:${port}`,
      timeout: '200ms',
    });
    expect(reading).toMatchObject({ reason: 'Timeout' });
    await connected;
  });
});

describe('Thanos', () => {
  it.each([
    [
      'ServerError',
      'expanding series: proxy Series(): rpc error: code = Aborted desc = No StoreAPIs matched for this query',
    ],
    ['ServerError', 'expanding series: rpc error: code = Unavailable desc = connection error'],
    ['QueryRejected', 'rpc error: code = Aborted desc = exceeded series limit: limit 100 violated (got 101)'],
    ['QueryRejected', 'found duplicate series for the match group {job="a"} on the right hand-side of the operation'],
  ])('gives a %s with 422 and "%s"', async (reason, error) => {
    const port = await plain({ status: 'error', errorType: 'execution', error }, 422);
    expect(await ask(`http://${LOOPBACK}:${port}`)).toMatchObject({ reason });
  });

  it('may put a note among its warnings, and only the others count', async () => {
    const note = 'PromQL info: metric might not be a counter, name does not end in _total';
    const withWarnings = async (...warnings) => ask(`http://${LOOPBACK}:${await plain({ ...SEVEN, warnings })}`);
    expect(await withWarnings(note)).toMatchObject({ value: 7 });
    expect(await withWarnings(note, 'a store is away')).toMatchObject({
      reason: 'PartialData',
      message: 'the server warns: a store is away',
    });
  });
});
