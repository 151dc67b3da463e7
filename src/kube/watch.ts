/** The library's Watch, on our transport. */
import { Agent, type IncomingMessage } from 'node:http';
import { Duplex, Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { KubeConfig, V1Status } from '@kubernetes/client-node';
import type { Seconds } from '../api/duration.js';
import { ApiError } from './errors.js';
import { Watch } from './library.js';
import { STAND_IN_SERVER, type Transport } from './transport.js';

export type Change = 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';

export interface WatchOptions<Raw> {
  path: string;
  query: Parameters<Watch['watch']>[1];
  /** The watch fails if nothing arrives for this long. */
  silence: Seconds;
  signal: AbortSignal;
  onEvent: (change: Change, object: Raw) => void;
}

/**
 * Resolves when the server ends the watch. Failures are kept from Watch and thrown from here, as it would lose the
 * server's message and Retry-After, and swallow whatever `onEvent` throws.
 */
export async function watch<Raw>(transport: Transport, options: WatchOptions<Raw>): Promise<void> {
  const { path, query, silence, signal, onEvent } = options;
  let response: IncomingMessage | undefined;
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    response?.destroy();
  };

  async function* bodyOf(pathAndQuery: string): AsyncGenerator<Buffer> {
    try {
      response = await transport.open({ method: 'GET', path: pathAndQuery, timeout: silence, signal });
      yield* response;
    } catch (error) {
      fail(error);
    }
  }

  function hear(type: string, object: unknown): void {
    try {
      if (type === 'ERROR') fail(errorOf(object as V1Status));
      else if (!failure) onEvent(type as Change, object as Raw);
    } catch (error) {
      fail(error);
    }
  }

  const ending = await new Promise((done, reject) => {
    new Watch(configAnswering(bodyOf)).watch(path, query, hear, done).catch(reject);
  });
  // Watch says that it is done once the last bytes are in, which can be before it has passed their events on.
  await setImmediate();
  if (failure ?? ending) throw failure ?? ending;
}

function errorOf({ code = 0, message = 'the watch failed', details }: V1Status): ApiError {
  return new ApiError(code, message, details?.retryAfterSeconds);
}

/** Watch takes no transport, only an agent. This one's connection is in memory, and answers with the given body. */
function configAnswering(bodyOf: (pathAndQuery: string) => AsyncIterable<Buffer>): KubeConfig {
  async function* reply(url: URL): AsyncGenerator<Buffer> {
    yield Buffer.from('HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n');
    yield* bodyOf(url.pathname + url.search);
  }
  const connect = (url: URL): Duplex =>
    Duplex.from({
      readable: Readable.from(reply(url), { objectMode: false }),
      writable: new Writable({ write: (_chunk, _encoding, written) => written() }),
    });
  const agent = (url: URL): Agent => Object.assign(new Agent(), { createConnection: () => connect(url) });
  const config = {
    getCurrentCluster: () => ({ server: STAND_IN_SERVER }),
    applyToFetchOptions: () => Promise.resolve({ agent }),
  };
  return config as unknown as KubeConfig;
}
