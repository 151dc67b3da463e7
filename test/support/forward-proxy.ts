import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { once } from 'node:events';
import { listen, LOOPBACK } from '../../testbed/loopback.js';

function join(client, port, onOpen) {
  const server = net.connect(port, LOOPBACK, () => {
    onOpen();
    client.pipe(server).pipe(client);
  });
  server.on('error', () => client.destroy());
  client.on('error', () => {}).on('close', () => server.destroy());
}

/**
 * A company's proxy. Whatever host is asked for, it connects to loopback, at `port` or else the port that was asked for.
 * `asked` gets `CONNECT host:port`, or the method and the URL of a plain request.
 */
export async function httpProxy({ account, tls, port: onlyPort } = {}) {
  const asked = [];
  const admits = ({ method, url, headers }) => {
    asked.push(`${method} ${url.replace(/\?.*/, '')}`);
    return !account || headers['proxy-authorization'] === `Basic ${btoa(account)}`;
  };
  const server = tls ? https.createServer(tls) : http.createServer();
  server.on('connect', (request, client) => {
    if (!admits(request)) return client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    join(client, onlyPort ?? request.url.split(':').at(-1), () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
  });
  server.on('request', (request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    const { method, headers } = request;
    const { port, pathname, search } = new URL(request.url);
    const onward = http.request({ host: LOOPBACK, port: onlyPort ?? port, method, path: pathname + search, headers });
    onward.on('response', (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)));
    request.pipe(onward.on('error', () => response.destroy()));
  });
  const { port, close } = await listen(server);
  return { asked, close, address: `${LOOPBACK}:${port}` };
}

/** SOCKS 5 with no password, as from `ssh -D`, for names only. It too connects only to loopback. */
export async function socksProxy() {
  const asked = [];
  const serve = async (client) => {
    await once(client, 'data');
    client.write(Buffer.from([5, 0]));
    const [request] = await once(client, 'data');
    const port = request.readUInt16BE(request.length - 2);
    asked.push(`SOCKS ${request.subarray(5, -2)}:${port}`);
    join(client, port, () => client.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0])));
  };
  const { port, close } = await listen(net.createServer((client) => void serve(client)));
  return { asked, close, address: `${LOOPBACK}:${port}` };
}
