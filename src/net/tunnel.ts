/** Opens a connection through a proxy. */
import http from 'node:http';
import https from 'node:https';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { hostOf, portOf } from './proxy.js';

/** A request cannot be given up until it has a connection, so this also bounds how late its own time-out may be. */
const PATIENCE_MS = 10_000;

export function isSocks(proxy: URL): boolean {
  return proxy.protocol.startsWith('socks');
}

function accountOf({ username, password }: URL): [user: string, password: string] {
  // Unlike decodeURIComponent, this takes a stray % as it is.
  return [unescape(username), unescape(password)];
}

export function proxyHeaders(proxy: URL): Record<string, string> {
  if (!proxy.username) return {};
  return { 'Proxy-Authorization': `Basic ${Buffer.from(accountOf(proxy).join(':')).toString('base64')}` };
}

/** `proxyTls` is for a proxy that itself speaks HTTPS. The error names the proxy, without its password. */
export async function tunnel(proxy: URL, target: URL, proxyTls: ConnectionOptions | undefined): Promise<Socket> {
  try {
    return await (isSocks(proxy) ? throughSocks(proxy, target) : throughHttp(proxy, target, proxyTls));
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`the proxy ${proxy.host} did not connect to ${target.host}: ${message || code}`);
  }
}

async function throughSocks(proxy: URL, target: URL): Promise<Socket> {
  const { SocksClient } = await import('socks');
  const [userId, password] = accountOf(proxy);
  const { socket } = await SocksClient.createConnection({
    command: 'connect',
    proxy: { type: 5, host: hostOf(proxy), port: portOf(proxy), userId, password },
    destination: { host: hostOf(target), port: portOf(target) },
    timeout: PATIENCE_MS,
  });
  return socket;
}

function throughHttp(proxy: URL, target: URL, proxyTls: ConnectionOptions | undefined): Promise<Socket> {
  const authority = `${target.hostname}:${portOf(target)}`;
  return new Promise((resolve, reject) => {
    const request = (proxyTls ? https : http).request({
      ...proxyTls,
      host: hostOf(proxy),
      port: portOf(proxy),
      method: 'CONNECT',
      path: authority,
      headers: { Host: authority, Connection: 'keep-alive', ...proxyHeaders(proxy) },
      agent: false,
    });
    const timer = setTimeout(() => request.destroy(new Error('it did not answer')), PATIENCE_MS);
    request.on('close', () => clearTimeout(timer));
    request.on('error', reject);
    request.on('connect', ({ statusCode }, socket) => {
      if (statusCode === 200) return resolve(socket);
      socket.destroy();
      const advice = statusCode === 407 ? "check the user and password in the proxy's URL" : 'does NO_PROXY lack it?';
      reject(new Error(`HTTP ${statusCode}; ${advice}`));
    });
    request.end();
  });
}
