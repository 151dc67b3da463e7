import { expect, it } from 'vitest';
import { proxyFor } from '../../src/net/proxy.js';

const choice = (url, env) => proxyFor(new URL(url), env)?.href;

it.each([
  ['https://a.test', { HTTPS_PROXY: 'http://upper:1', https_proxy: 'http://lower:1' }, 'http://upper:1/'],
  ['https://a.test', { HTTPS_PROXY: '', https_proxy: 'lower:1' }, 'http://lower:1/'],
  ['https://a.test', { HTTP_PROXY: 'http://plain:1', ALL_PROXY: 'http://all:1' }, undefined],
  ['http://a.test', { HTTP_PROXY: 'socks5://plain:1', HTTPS_PROXY: 'http://secure:1' }, 'socks5://plain:1'],
  ['http://a.test', { http_proxy: 'p:1', no_proxy: 'a.test' }, undefined],
])('%s with %j goes through %s', (url, env, proxy) => {
  expect(choice(url, env)).toBe(proxy);
});

it.each([
  ['', ['localhost', '127.0.0.1', '127.9.9.9', '[::1]'], ['a.test', '10.0.0.1', 'a.localhost']],
  ['*', ['a.test', '10.0.0.1'], []],
  ['a.test', ['a.test', 'b.a.test', 'A.test:6443'], ['ba.test', 'a.test.org']],
  ['.svc, *.A.test', ['p.m.svc', 'b.a.test'], ['svc', 'a.test']],
  ['a.test:443,10.0.0.1:6443', ['a.test', '10.0.0.1:6443'], ['a.test:6443', '10.0.0.1']],
  ['10.96.0.0/12,fd00::/8', ['10.96.0.1', '10.111.0.1:6443', '[fd00::1]'], ['10.112.0.1', '[fe00::1]', 'a.test']],
  ['fd00:0::1,[fd00::2]:6443', ['[fd00::1]', '[fd00::2]:6443'], ['[fd00::2]']],
  ['0.1,10.0.0.0/99,:443,,', [], ['10.0.0.1', 'a.test']],
])('NO_PROXY=%s spares %j but not %j', (NO_PROXY, direct, proxied) => {
  const spared = (host) => !choice(`https://${host}`, { HTTPS_PROXY: 'p:1', NO_PROXY });
  expect([...direct, ...proxied].filter(spared)).toEqual(direct);
});

it('names a variable that is no proxy, without its password', () => {
  expect(() => choice('https://a.test', { https_proxy: 'ftp://me:secret@p' })).toThrow(
    /^https_proxy must be (?!.*secret)/,
  );
});
