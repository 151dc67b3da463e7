import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Metrics } from './metrics.js';

export interface Address {
  /** Undefined for every interface. */
  host: string | undefined;
  port: number;
}

/** Each gives what is wrong, or undefined. */
export interface Probes {
  '/healthz': () => string | undefined;
  '/readyz': () => string | undefined;
}

/** Serves /metrics and the probes. Rejects if the address cannot be bound. */
export async function serve({ host, port }: Address, metrics: Metrics, probes: Probes): Promise<Server> {
  const server = createServer((request, response) => {
    const [path] = request.url!.split('?');
    const say = (status: number, text: string): void => {
      response.writeHead(status, { 'Content-Type': 'text/plain' }).end(`${text}\n`);
    };
    if (path === '/metrics') {
      response.setHeader('Content-Type', metrics.contentType);
      // A scraper that hangs up has only itself to tell.
      pipeline(metrics.exposition(), response).catch(() => {});
    } else if (path === '/healthz' || path === '/readyz') {
      const problem = probes[path]();
      say(problem ? 503 : 200, problem ?? 'ok');
    } else {
      say(404, 'there are /metrics, /healthz and /readyz');
    }
  });
  await once(server.listen(port, host), 'listening');
  return server;
}
