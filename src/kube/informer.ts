import { setTimeout as sleep } from 'node:timers/promises';
import type { Seconds } from '../api/duration.js';
import type { KubeClient } from './client.js';
import { ApiError, hasStatus, retryDelay } from './errors.js';
import { list, type List } from './list.js';
import { collectionAt, keyOf, type KubeObject } from './paths.js';
import { watch, type Change } from './watch.js';

const PAGE_SIZE = 250;
const REFUSALS: (number | undefined)[] = [403, 404, 405];
const LONGEST_RETRY: Seconds = 10;

/** The server is asked to end each watch after this long, plus up to half again. One that outstays it is dead. */
const WATCH_LENGTH: Seconds = 20;
const WATCH_GRACE: Seconds = 5;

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
        await this.#watch(version, signal, (seen) => {
          version = seen;
          heard = true;
          this.#setTrouble(undefined);
        });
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
      const { metadata } = await list(this.#client, collectionAt(this.#options.path), { limit: 1 });
      return Number(metadata.resourceVersion) < Number(version);
    } catch (error) {
      if (hasStatus(error, 429)) throw error;
      return true;
    }
  }

  async #list(): Promise<string> {
    const { path, labelSelector, trim } = this.#options;
    const listed = new Map<string, Item>();
    let page: List<Raw>;
    let next: string | undefined;
    do {
      const query = { labelSelector, limit: PAGE_SIZE, _continue: next };
      page = await list<Raw>(this.#client, collectionAt(path), query);
      for (const raw of page.items ?? []) listed.set(keyOf(raw.metadata), trim(raw));
      next = page.metadata.continue;
    } while (next);
    this.#listed = true;
    this.#setTrouble(undefined);
    for (const key of this.#items.keys()) if (!listed.has(key)) this.#store(key, undefined);
    for (const [key, item] of listed) this.#store(key, item);
    return page.metadata.resourceVersion;
  }

  /** Applies each event, and tells `onVersion` the version from which to go on. */
  #watch(resourceVersion: string, signal: AbortSignal, onVersion: (version: string) => void): Promise<void> {
    const { path, labelSelector, trim } = this.#options;
    const timeoutSeconds = Math.round(WATCH_LENGTH * (1 + Math.random() / 2));
    const query = { labelSelector, resourceVersion, allowWatchBookmarks: true, timeoutSeconds };
    const onEvent = (change: Change, raw: Raw): void => {
      if (change !== 'BOOKMARK') this.#store(keyOf(raw.metadata), change === 'DELETED' ? undefined : trim(raw));
      onVersion(raw.metadata.resourceVersion);
    };
    return watch(this.#client.transport, { path, query, silence: timeoutSeconds + WATCH_GRACE, signal, onEvent });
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
