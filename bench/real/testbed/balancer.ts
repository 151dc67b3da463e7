/** Stands in for a Service: it passes each call, headers and all, to a replica that is picked at random. */
import { Agent, createServer, request } from 'node:http';
import { connect, constants, createServer as createHttp2Server, type ClientHttp2Session } from 'node:http2';
import type { Server } from 'node:net';
import { LOOPBACK } from '../../../testbed/loopback.js';

export interface Backend {
  readonly port: number;
  /** The calls that it has been passed and has not finished. */
  calls: number;
}

/** Gives nothing while no replica is ready. */
export type Pick = () => Backend | undefined;

const agent = new Agent({ keepAlive: true });

/** A caller that gives up is passed on too, as a closed connection. */
export function httpBalancer(pick: Pick): Server {
  // Idle connections stay open, or a call could be sent on one just as it closes.
  return createServer({ keepAliveTimeout: 0 }, ({ url: path, headers }, response) => {
    const backend = pick();
    if (!backend) return void response.writeHead(503).end();
    backend.calls++;
    const call = request({ host: LOOPBACK, port: backend.port, path, headers, agent }, (reply) => {
      const { connection: _, ...passed } = reply.headers;
      reply.on('error', () => response.destroy()).pipe(response.writeHead(reply.statusCode!, passed));
    });
    call.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end())).end();
    response.on('close', () => {
      backend.calls--;
      if (!response.writableFinished) call.destroy();
    });
  });
}

/** Balances calls, not connections. */
export function grpcBalancer(pick: Pick): Server {
  const sessions = new WeakMap<Backend, ClientHttp2Session>();
  function sessionWith(backend: Backend): ClientHttp2Session {
    const open = sessions.get(backend);
    if (open && !open.closed && !open.destroyed) return open;
    const session = connect(`http://${LOOPBACK}:${backend.port}`).on('error', () => {});
    sessions.set(backend, session);
    return session;
  }

  return createHttp2Server().on('stream', (stream, headers) => {
    stream.on('error', () => {});
    const backend = pick();
    if (!backend) return stream.close(constants.NGHTTP2_INTERNAL_ERROR);
    backend.calls++;
    const call = sessionWith(backend).request(headers);
    let trailers = {};
    call.on('trailers', (sent) => (trailers = sent));
    call.on('error', () => stream.close(constants.NGHTTP2_INTERNAL_ERROR));
    call.on('response', (reply, flags) => {
      if (stream.closed || stream.destroyed) return;
      // A call that fails is answered with headers alone.
      const endStream = (flags & constants.NGHTTP2_FLAG_END_STREAM) !== 0;
      stream.respond(reply, { endStream, waitForTrailers: !endStream });
      if (endStream) call.resume();
      else call.pipe(stream);
    });
    stream.on('wantTrailers', () => stream.sendTrailers(trailers));
    stream.on('close', () => {
      backend.calls--;
      call.close(constants.NGHTTP2_CANCEL);
    });
    stream.pipe(call);
  });
}
