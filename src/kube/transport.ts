import type { IncomingMessage } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import { TLSSocket } from 'node:tls';
import type { V1Status } from '@kubernetes/client-node';
import pLimit from 'p-limit';
import type { Seconds } from '../api/duration.js';
import { monotonic } from '../net/server-clock.js';
import type { Connection } from './connection.js';
import { ApiError, hasStatus, messageOf } from './errors.js';

/** The address that the library is given. Nothing connects to it: only the path and query of its requests are used. */
export const STAND_IN_SERVER = 'http://transport.invalid';

const REQUESTS_AT_ONCE = 32;
const DEFAULT_TIMEOUT: Seconds = 10;
const LONGEST_RETRY_AFTER: Seconds = 60;

export interface TransportOptions {
  timeout?: Seconds;
  /** Asked just before the bytes of each write leave, however long the write has queued. */
  mayWrite?: () => boolean;
  /** Hears of each request; the status is 0 if there was no answer. */
  onRequest?: (method: string, status: number) => void;
}

interface Request {
  method: string;
  /** With its query. */
  path: string;
  content?: { type: string; text: string };
  /** The longest silence before the request is given up. */
  timeout?: Seconds;
  signal?: AbortSignal;
}

async function errorFrom(response: IncomingMessage): Promise<ApiError> {
  const status = response.statusCode!;
  const message = await text(response)
    .then((body) => (JSON.parse(body) as V1Status).message)
    .catch(() => undefined);
  const retryAfter = Math.min(Number(response.headers['retry-after']) || 0, LONGEST_RETRY_AFTER);
  return new ApiError(status, message ?? `HTTP ${status} ${response.statusMessage}`, retryAfter);
}

/** Carries requests to the API server. Every failure is an ApiError. Callers retry, since a retry needs a fresh look. */
export class Transport {
  readonly #connection: Connection;
  readonly #options: TransportOptions;
  readonly #slot = pLimit(REQUESTS_AT_ONCE);

  constructor(connection: Connection, options: TransportOptions = {}) {
    this.#connection = connection;
    this.#options = options;
  }

  /** The whole of a reply. */
  read(request: Request): Promise<Buffer> {
    // Nothing is sent long after it was decided. What is sent gets the whole time-out: under a backlog, the rest of
    // one would be too short for any request, and each would cost a connection and achieve nothing.
    const timeout = this.#options.timeout ?? DEFAULT_TIMEOUT;
    const deadlineMs = performance.now() + timeout * 1000;
    return this.#slot(async () => {
      try {
        if (performance.now() >= deadlineMs)
          throw new ApiError(0, `the API server did not answer earlier requests within ${timeout}s`);
        return await buffer(await this.open({ ...request, timeout }));
      } catch (error) {
        throw error instanceof ApiError ? error : new ApiError(0, messageOf(error));
      }
    });
  }

  /** A reply as it arrives. A refused token may just have been rotated, so it is reread and tried once more. */
  async open(request: Request): Promise<IncomingMessage> {
    try {
      return await this.#attempt(request);
    } catch (error) {
      if (!hasStatus(error, 401)) throw error;
      this.#connection.forgetCredentials();
      return this.#attempt(request);
    }
  }

  async #attempt(request: Request): Promise<IncomingMessage> {
    const response = await this.#send(request).catch((error: unknown) => {
      this.#options.onRequest?.(request.method, 0);
      throw new ApiError(0, messageOf(error));
    });
    this.#options.onRequest?.(request.method, response.statusCode!);
    if (response.statusCode! >= 300) throw await errorFrom(response);
    return response;
  }

  async #send({ method, path, content, timeout, signal }: Request): Promise<IncomingMessage> {
    const connection = this.#connection;
    const url = new URL(connection.server + path);
    const credentials = await connection.credentials();
    const headers = {
      ...credentials.headers,
      Accept: 'application/json',
      'User-Agent': 'tierscale',
      ...(content && { 'Content-Type': content.type }),
    };
    return new Promise((resolve, reject) => {
      const outgoing = connection.route.request(url, { method, headers, tls: credentials.tls, signal });
      const sentAt = monotonic();
      let incoming: IncomingMessage | undefined;
      const watchdog = setTimeout(() => {
        const silence = new Error(`the API server was silent for ${Math.ceil(timeout!)}s`);
        (incoming ?? outgoing).destroy(silence);
        // A request that still waits for a proxy reports nothing until it has a connection.
        reject(silence);
        // The idle connections beside a silent one are likely dead too.
        connection.route.dropIdleConnections();
      }, timeout! * 1000);
      const heard = (): void => void watchdog.refresh();
      const finish = (): void => {
        if (!content) outgoing.end();
        // With a string, Node would encode the headers as UTF-8 a second time.
        else if (this.#options.mayWrite?.() ?? true) outgoing.end(Buffer.from(content.text));
        else outgoing.destroy(new Error('not sent: this replica no longer holds the lease'));
      };
      outgoing.on('socket', (socket) => {
        if (outgoing.reusedSocket) finish();
        else if (socket instanceof TLSSocket) socket.once('secureConnect', finish);
        else if (socket.connecting) socket.once('connect', finish);
        else finish();
      });
      outgoing.on('response', (response) => {
        incoming = response;
        connection.clock.hear(response.headers.date, sentAt);
        const { socket } = response;
        socket.on('data', heard);
        response.on('close', () => socket.off('data', heard));
        resolve(response);
      });
      outgoing.on('close', () => clearTimeout(watchdog));
      outgoing.on('error', (error) => {
        clearTimeout(watchdog);
        reject(error);
      });
    });
  }
}
