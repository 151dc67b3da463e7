/** Single requests, as to a token endpoint. */
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { hostOf, proxyFor } from './proxy.js';
import { Route } from './route.js';
import type { TlsSettings } from './tls.js';

const TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 2 ** 20;

/** A cloud's services on the node itself, which a proxy would answer with its own identity or not at all. */
const ON_THE_NODE = /^(169\.254\.\d+\.\d+|fd00:ec2::\w+|metadata\.google\.internal\.?)$/;

export interface Call {
  method?: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Uint8Array;
  tls?: TlsSettings;
  /** Default: the environment's. */
  proxy?: URL;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: string;
}

/** Follows no redirect. It rejects only if there is no answer, and then names the host. */
export async function exchange(address: string | URL, call: Call = {}): Promise<Answer> {
  const url = new URL(address);
  const { method = 'GET', headers = {}, body, tls = {} } = call;
  const route = new Route(url, ON_THE_NODE.test(hostOf(url)) ? undefined : (call.proxy ?? proxyFor(url)));
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      route.request(url, { method, headers, tls, signal }).on('response', resolve).on('error', reject).end(body);
    });
    let text = '';
    for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
      text += chunk;
      if (text.length > MAX_REPLY_BYTES) throw new Error('the reply is too large');
    }
    return { status: response.statusCode!, headers: response.headers, body: text };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    throw new Error(`no answer from ${url.host}: ${signal.aborted ? 'it timed out' : message || code}`);
  } finally {
    setImmediate(() => route.dropIdleConnections());
  }
}

/** The fields of a JSON object, and none for any other text. */
export function fieldsOf(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return {};
  }
}
