import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import { listen, LOOPBACK, type Listening } from '../../testbed/loopback.js';

/** Answers a request in the server's place, and says whether it did. */
export type Interceptor = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Stands between a client and a loopback server, and makes faults on demand. */
export class FaultProxy {
  intercept: Interceptor | undefined;
  /** `METHOD /path?query`, oldest first. */
  readonly requests: string[] = [];
  url = '';
  readonly #streams = new Map<IncomingMessage, ServerResponse>();
  #listening: Listening | undefined;

  /** With `tls`, both sides speak HTTPS under that one certificate. */
  static async start(port: number, tls?: { cert: Buffer; key: Buffer }): Promise<FaultProxy> {
    const proxy = new FaultProxy();
    const handle = (request: IncomingMessage, response: ServerResponse): void => {
      const { method, url: path, headers } = request;
      proxy.requests.push(`${method} ${path}`);
      if (proxy.intercept?.(request, response)) return;
      const onward = (tls ? https : http).request({ host: LOOPBACK, port, method, path, headers, ca: tls?.cert });
      onward.on('error', () => response.destroy());
      onward.on('response', (reply) => {
        response.writeHead(reply.statusCode!, reply.headers).flushHeaders();
        proxy.#streams.set(reply, response);
        reply.on('error', () => proxy.#streams.has(reply) && response.destroy());
        reply.on('close', () => proxy.#streams.delete(reply));
        reply.pipe(response);
      });
      response.on('close', () => response.writableFinished || onward.destroy());
      request.pipe(onward);
    };
    proxy.#listening = await listen(tls ? https.createServer(tls, handle) : http.createServer(handle));
    proxy.url = `${tls ? 'https' : 'http'}://${LOOPBACK}:${proxy.#listening.port}`;
    return proxy;
  }

  /** The replies that are under way, such as watches, send nothing more and never end. */
  silenceStreams(): void {
    for (const [reply, response] of this.#streams) reply.unpipe(response).resume();
    this.#streams.clear();
  }

  /** Ends the replies that are under way, after a last line. */
  endStreams(lastLine: string): void {
    for (const [reply, response] of this.#streams) {
      reply.unpipe(response).resume();
      response.end(`${lastLine}\n`);
    }
    this.#streams.clear();
  }

  stop(): Promise<void> {
    return this.#listening!.close();
  }
}
