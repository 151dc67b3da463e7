/** What the tiers say to each other over HTTP. */
import { Agent, createServer, get, type IncomingMessage } from 'node:http';
import type { Seconds } from '../../src/api/duration.js';
import { listen, LOOPBACK, type Listening } from '../../testbed/loopback.js';

/** CPU time at one tier, and then calls to the next, one after another. */
export interface Call {
  readonly work: Seconds;
  readonly calls: readonly Call[];
}

/** Gives the time that the call and those below it spent in emulated CPUs. Any more is the experiment's overhead. */
export type Handler = (call: Call, deadline: Seconds) => Promise<Seconds>;

const agent = new Agent({ keepAlive: true });

export function serve(handler: Handler): Promise<Listening> {
  // Idle connections stay open, or a call could be sent on one just as it closes.
  const server = createServer({ keepAliveTimeout: 0 }, ({ headers }, response) => {
    const call = JSON.parse(String(headers['x-call'])) as Call;
    void handler(call, Number(headers['x-deadline'])).then((time) => response.setHeader('x-emulated', time).end());
  });
  return listen(server);
}

export async function send(port: number, call: Call, deadline: Seconds): Promise<Seconds> {
  const headers = { 'x-call': JSON.stringify(call), 'x-deadline': deadline };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get({ host: LOOPBACK, port, agent, headers }, resolve).on('error', reject);
  });
  return Number(response.resume().headers['x-emulated']);
}
