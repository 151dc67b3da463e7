import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { TLSSocket } from 'node:tls';
import pLimit from 'p-limit';
import type { Seconds } from '../api/duration.js';
import { monotonic } from '../net/server-clock.js';
import type { Connection } from './connection.js';
import { ApiError, hasStatus, messageOf } from './errors.js';

/** The name under which writes appear in `managedFields`. GitOps tools can be told to ignore it. */
export const FIELD_MANAGER = 'tierscale';

const REQUESTS_AT_ONCE = 32;
const DEFAULT_TIMEOUT: Seconds = 10;
const LONGEST_RETRY_AFTER: Seconds = 60;

export type Query = Record<string, string | undefined>;

export interface PatchOperation {
  op: 'test' | 'add';
  path: string;
  value: unknown;
}

export interface ClientOptions {
  timeout?: Seconds;
  /** Asked just before the bytes of each write leave, however long the write has queued. */
  mayWrite?: () => boolean;
  /** Hears of each request; the status is 0 if there was no answer. */
  onRequest?: (method: string, status: number) => void;
}

interface Request {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  path: string;
  query?: Query;
  body?: unknown;
  /** The longest silence before the request is given up. */
  timeout?: Seconds;
  signal?: AbortSignal;
}

async function errorFrom(response: IncomingMessage): Promise<ApiError> {
  const status = response.statusCode!;
  const message = await text(response)
    .then((body) => (JSON.parse(body) as { message?: string }).message)
    .catch(() => undefined);
  const retryAfter = Math.min(Number(response.headers['retry-after']) || 0, LONGEST_RETRY_AFTER);
  return new ApiError(status, message ?? `HTTP ${status} ${response.statusMessage}`, retryAfter);
}

/** JSON requests to the API server. Every failure is an ApiError. Callers retry, since a retry needs a fresh look. */
export class KubeClient {
  readonly #connection: Connection;
  readonly #options: ClientOptions;
  readonly #slot = pLimit(REQUESTS_AT_ONCE);

  constructor(connection: Connection, options: ClientOptions = {}) {
    this.#connection = connection;
    this.#options = options;
  }

  get<Result>(path: string, query?: Query): Promise<Result> {
    return this.#json({ method: 'GET', path, query });
  }

  create<Result>(path: string, body: object): Promise<Result> {
    return this.#json({ method: 'POST', path, query: { fieldManager: FIELD_MANAGER }, body });
  }

  replace<Result>(path: string, body: object): Promise<Result> {
    return this.#json({ method: 'PUT', path, query: { fieldManager: FIELD_MANAGER }, body });
  }

  /** A JSON Patch. If one of its tests fails, the status is 422. */
  patch<Result>(path: string, body: PatchOperation[], query?: Query): Promise<Result> {
    return this.#json({ method: 'PATCH', path, query: { fieldManager: FIELD_MANAGER, ...query }, body });
  }

  /** The objects of a streamed reply, one a line. It fails if nothing arrives for `silence`. */
  async *stream<Item>(path: string, query: Query, silence: Seconds, signal: AbortSignal): AsyncGenerator<Item> {
    const response = await this.#open({ method: 'GET', path, query, timeout: silence, signal });
    let unfinished = '';
    for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
      const lines = (unfinished + chunk).split('\n');
      unfinished = lines.pop()!;
      for (const line of lines) if (line.trim()) yield JSON.parse(line) as Item;
    }
  }

  #json<Result>(request: Request): Promise<Result> {
    // Nothing is sent long after it was decided. What is sent gets the whole time-out: under a backlog, the rest of
    // one would be too short for any request, and each would cost a connection and achieve nothing.
    const timeout = this.#options.timeout ?? DEFAULT_TIMEOUT;
    const deadlineMs = performance.now() + timeout * 1000;
    return this.#slot(async () => {
      try {
        if (performance.now() >= deadlineMs)
          throw new ApiError(0, `the API server did not answer earlier requests within ${timeout}s`);
        return JSON.parse(await text(await this.#open({ ...request, timeout }))) as Result;
      } catch (error) {
        throw error instanceof ApiError ? error : new ApiError(0, messageOf(error));
      }
    });
  }

  /** A refused token may just have been rotated, so it is reread and tried once more. */
  async #open(request: Request): Promise<IncomingMessage> {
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

  async #send({ method, path, query = {}, body, timeout, signal }: Request): Promise<IncomingMessage> {
    const connection = this.#connection;
    const url = new URL(connection.server + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const credentials = await connection.credentials();
    const headers = {
      ...credentials.headers,
      Accept: 'application/json',
      'User-Agent': FIELD_MANAGER,
      ...(body !== undefined && {
        'Content-Type': method === 'PATCH' ? 'application/json-patch+json' : 'application/json',
      }),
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
        if (method === 'GET') outgoing.end();
        // With a string, Node would encode the headers as UTF-8 a second time.
        else if (this.#options.mayWrite?.() ?? true) outgoing.end(Buffer.from(JSON.stringify(body)));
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
