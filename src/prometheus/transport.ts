import pLimit from 'p-limit';
import { formatDuration } from '../api/duration.js';
import { parseProxy, proxyFor } from '../net/proxy.js';
import { redact } from '../net/redact.js';
import { Route, type RouteRequest } from '../net/route.js';
import { monotonic } from '../net/server-clock.js';
import type { SourceConfig } from './config.js';
import type { Credentials } from './credentials.js';
import { fault, type Fault } from './reading.js';
import type { Reply } from './reply.js';
import { signInFor, type Authorization, type Outgoing, type SignIn } from './sign-in/sign-in.js';

const MAX_REPLY_MIB = 4;
const REQUESTS_AT_ONCE = 256;

/** GET passes through every proxy; longer requests go as POST. */
const MAX_GET_LENGTH = 4000;

/** Half of a surrogate pair, which cannot be encoded. */
const BROKEN = /\p{Surrogate}/gu;

/** A space is written %20, since servers differ on whether + is one, and so would a signature of the URL. */
function formOf(params: Record<string, string>): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${encodeURIComponent(value.replace(BROKEN, '\uFFFD'))}`)
    .join('&');
}

/** One source's connections. They are its own, so a slow source takes nothing from another. */
export class Transport {
  readonly #config: SourceConfig;
  readonly #route: Route;
  readonly #signIn: SignIn | undefined;
  readonly #urls = new Map<string, URL>();
  readonly #slot = pLimit(REQUESTS_AT_ONCE);

  /** Throws if the environment's proxy is not a URL. */
  constructor(config: SourceConfig) {
    this.#config = config;
    const url = new URL(config.url);
    this.#route = new Route(url, config.proxyUrl ? parseProxy(config.proxyUrl, 'proxyUrl') : proxyFor(url));
    this.#signIn = signInFor(config);
  }

  /** Never rejects and never follows a redirect. `deadlineMs` is on the clock of `performance.now()`. */
  async send(
    endpoint: string,
    params: Record<string, string>,
    credentials: Credentials,
    deadlineMs: number,
  ): Promise<Reply | Fault> {
    const form = formOf({ timeout: String(this.#config.timeout), ...params });
    const post = form.length > MAX_GET_LENGTH;
    const base = this.#urlOf(endpoint);
    const url = post ? base : new URL(`${base.href}${base.search ? '&' : '?'}${form}`);
    const [method, body] = post ? ['POST', form] : ['GET'];
    const headers = { ...credentials.headers, ...(post && { 'Content-Type': 'application/x-www-form-urlencoded' }) };

    const signed = this.#signIn && (await this.#authorize(this.#signIn, { method, url, headers, body }, deadlineMs));
    if (signed && 'kind' in signed) return signed;
    const options = { method, headers: { ...headers, ...signed?.headers }, tls: credentials.tls };
    const reply = await this.#slot(() => this.#exchange(url, options, body, deadlineMs)).catch(unreachable);
    // An error or a warning may echo the request.
    if (!signed || reply.kind === 'fault' || (reply.status === 200 && !/"(warnings|error)"/.test(reply.body)))
      return reply;
    return { ...reply, body: redact(reply.body, signed.secrets) };
  }

  #urlOf(endpoint: string): URL {
    let url = this.#urls.get(endpoint);
    if (!url) {
      url = new URL(this.#config.url);
      url.pathname = `${url.pathname.replace(/\/+$/, '')}/api/v1/${endpoint}`;
      url.hash = '';
      for (const [name, value] of Object.entries(this.#config.params)) url.searchParams.set(name, value);
      url.search = url.search.replaceAll('+', '%20');
      this.#urls.set(endpoint, url);
    }
    return url;
  }

  #authorize(signIn: SignIn, request: Outgoing, deadlineMs: number): Promise<Authorization | Fault> {
    return new Promise((resolve) => {
      const late = (): void =>
        resolve(fault('Timeout', `not signed in within ${formatDuration(this.#config.timeout)}`));
      const timer = setTimeout(late, deadlineMs - performance.now());
      void signIn
        .authorize(request)
        .then(resolve, (error: Error) => resolve(fault('Unauthorized', error.message)))
        .finally(() => clearTimeout(timer));
    });
  }

  #exchange(url: URL, options: RouteRequest, body: string | undefined, deadlineMs: number): Promise<Reply | Fault> {
    return new Promise((resolve, reject) => {
      const timedOut = (): Fault => fault('Timeout', `no answer within ${formatDuration(this.#config.timeout)}`);
      if (performance.now() >= deadlineMs) return resolve(timedOut());
      const request = this.#route.request(url, options);
      const sentAt = monotonic();
      let mayRetry = true;
      const abandon = (outcome: Fault): void => {
        mayRetry = false;
        resolve(outcome);
        request.destroy();
      };
      const timer = setTimeout(() => abandon(timedOut()), deadlineMs - performance.now());
      request.on('close', () => clearTimeout(timer));
      request.on('error', (error: NodeJS.ErrnoException) => {
        clearTimeout(timer);
        // A server may close an idle connection just as it is used again.
        if (request.reusedSocket && error.code === 'ECONNRESET' && mayRetry) {
          resolve(this.#exchange(url, options, body, deadlineMs));
        } else reject(error);
      });
      request.on('response', (response) => {
        mayRetry = false;
        this.#signIn?.hear(response.statusCode!, response.headers.date, sentAt);
        const chunks: Buffer[] = [];
        let size = 0;
        response.on('data', (chunk: Buffer) => {
          size += chunk.length;
          if (size <= MAX_REPLY_MIB * 2 ** 20) chunks.push(chunk);
          else
            abandon(fault('ReplyTooLarge', `the reply is over ${MAX_REPLY_MIB} MiB; aggregate the query with sum()`));
        });
        response.on('error', reject);
        response.on('end', () => {
          resolve({ kind: 'reply', status: response.statusCode!, body: Buffer.concat(chunks).toString() });
        });
      });
      request.end(body);
    });
  }
}

function unreachable(error: NodeJS.ErrnoException): Fault {
  return fault('Unreachable', error.message.trim() || (error.code ?? 'the connection failed'));
}
