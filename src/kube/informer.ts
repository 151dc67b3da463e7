import { setTimeout as sleep } from 'node:timers/promises';
import type { Seconds } from '../api/duration.js';
import type { KubeClient } from './client.js';
import { ApiError, hasStatus, retryDelay } from './errors.js';
import { keyOf, type KubeObject } from './paths.js';

const PAGE_SIZE = 250;
const REFUSALS: (number | undefined)[] = [403, 404, 405];
const LONGEST_RETRY: Seconds = 10;

/** The server is asked to end each watch after this long, plus up to half again. One that outstays it is dead. */
const WATCH_LENGTH: Seconds = 20;
const WATCH_GRACE: Seconds = 5;

interface List<Raw> {
  metadata: { resourceVersion: string; continue?: string };
  items: Raw[] | null;
}

type WatchEvent<Raw> =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; object: Raw }
  | { type: 'ERROR'; object: { code: number; message: string; details?: { retryAfterSeconds?: number } } };

export interface InformerOptions<Raw, Item> {
  path: string;
  labelSelector?: string;
  /** Keeps what is needed of an object; the rest is never stored. */
  trim: (raw: Raw) => Item;
  onChange?: (key: string, before: Item | undefined, after: Item | undefined) => void;
  /** Hears of the first of a run of like failures, and with undefined of the recovery. */
  onTrouble: (path: string, error: unknown) => void;
}

/** A cache of one collection, kept current by list and watch for as long as `signal` allows. */
export class Informer<Raw extends KubeObject, Item> {
  /** Resolves once the first list has succeeded or failed. */
  readonly settled: Promise<void>;
  readonly #client: KubeClient;
  readonly #options: InformerOptions<Raw, Item>;
  readonly #items = new Map<string, Item>();
  #listed = false;
  /** The HTTP status of the current run of failures, if there is one. */
  #trouble: number | undefined;

  constructor(client: KubeClient, options: InformerOptions<Raw, Item>, signal: AbortSignal) {
    this.#client = client;
    this.#options = options;
    this.settled = new Promise((settle) => void this.#run(settle, signal));
  }

  get items(): ReadonlyMap<string, Item> {
    return this.#items;
  }

  /** Whether the cache has been filled and the server still lets it follow. An outage leaves it usable. */
  get usable(): boolean {
    return this.#listed && !REFUSALS.includes(this.#trouble);
  }

  async #run(settle: () => void, signal: AbortSignal): Promise<void> {
    let version: string | undefined;
    let failures = 0;
    let doubted = false;
    while (!signal.aborted) {
      const startedMs = performance.now();
      let error: unknown;
      try {
        if (version !== undefined && doubted && (await this.#mayBeRestored(version))) version = undefined;
        version ??= await this.#list();
        settle();
        doubted = true;
        let heard = false;
        const dueMs = performance.now() + (WATCH_LENGTH - 1) * 1000;
        for await (const seen of this.#watch(version, signal)) {
          version = seen;
          heard = true;
          this.#setTrouble(undefined);
        }
        doubted = !heard || performance.now() < dueMs;
        this.#setTrouble(undefined);
      } catch (caught) {
        error = caught;
        // 410: the version has expired. 504: the server has not reached it. 404: the CRD was removed.
        if (hasStatus(error, 410, 504, 404)) version = undefined;
        if (!hasStatus(error, 410) && !signal.aborted) this.#setTrouble(error);
        settle();
      }
      // A watch that ends at once, even cleanly, must not be reopened in a tight loop.
      if (performance.now() - startedMs > 1000 && error === undefined) failures = 0;
      else await sleep(retryDelay(error, failures++, LONGEST_RETRY) * 1000, undefined, { signal }).catch(() => {});
    }
  }

  /**
   * A server that is restored from a backup accepts a watch from a version that it has not reached, and stays silent.
   * So after a watch that was empty or cut short, its version is asked. One that has been away may have been restored
   * and have passed ours again.
   */
  async #mayBeRestored(version: string): Promise<boolean> {
    try {
      const { metadata } = await this.#client.get<List<Raw>>(this.#options.path, { limit: '1' });
      return Number(metadata.resourceVersion) < Number(version);
    } catch (error) {
      if (hasStatus(error, 429)) throw error;
      return true;
    }
  }

  async #list(): Promise<string> {
    const { path, labelSelector, trim } = this.#options;
    const listed = new Map<string, Item>();
    let page: List<Raw> | undefined;
    do {
      const query = { labelSelector, limit: String(PAGE_SIZE), continue: page?.metadata.continue };
      page = await this.#client.get<List<Raw>>(path, query);
      for (const raw of page.items ?? []) listed.set(keyOf(raw.metadata), trim(raw));
    } while (page.metadata.continue);
    this.#listed = true;
    this.#setTrouble(undefined);
    for (const key of this.#items.keys()) if (!listed.has(key)) this.#store(key, undefined);
    for (const [key, item] of listed) this.#store(key, item);
    return page.metadata.resourceVersion;
  }

  /** Applies each event and yields the version from which to go on. */
  async *#watch(resourceVersion: string, signal: AbortSignal): AsyncGenerator<string> {
    const { path, labelSelector, trim } = this.#options;
    const length = Math.round(WATCH_LENGTH * (1 + Math.random() / 2));
    const query = {
      labelSelector,
      resourceVersion,
      watch: 'true',
      allowWatchBookmarks: 'true',
      timeoutSeconds: String(length),
    };
    for await (const event of this.#client.stream<WatchEvent<Raw>>(path, query, length + WATCH_GRACE, signal)) {
      if (event.type === 'ERROR') {
        throw new ApiError(event.object.code, event.object.message, event.object.details?.retryAfterSeconds);
      }
      const { metadata } = event.object;
      if (event.type !== 'BOOKMARK')
        this.#store(keyOf(metadata), event.type === 'DELETED' ? undefined : trim(event.object));
      yield metadata.resourceVersion;
    }
  }

  #store(key: string, item: Item | undefined): void {
    const before = this.#items.get(key);
    if (item === undefined) this.#items.delete(key);
    else this.#items.set(key, item);
    this.#options.onChange?.(key, before, item);
  }

  #setTrouble(error: unknown): void {
    const trouble = error === undefined ? undefined : error instanceof ApiError ? error.status : 0;
    if (trouble !== this.#trouble) this.#options.onTrouble(this.#options.path, error);
    this.#trouble = trouble;
  }
}
