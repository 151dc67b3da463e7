import type { TargetRef } from '../api/tier.js';
import { FIELD_MANAGER, type PatchOperation } from './client.js';
import type { ScaleChange } from './cluster.js';
import { Discovery } from './discovery.js';
import { ApiError, hasStatus } from './errors.js';
import { addressOf, groupOf, keyOf, objectPath, type ObjectAddress, type ResourceType } from './paths.js';
import { ScopedCache, type Scope } from './scope.js';
import {
  fetchWorkload,
  readReplicas,
  targetFault,
  trimWorkload,
  type RawWorkload,
  type WorkloadDetails,
  type WorkloadReading,
} from './workload.js';

/**
 * Reads and scales workloads of any kind. A kind is watched from when it is first targeted. A scale subresource is
 * read only if the cached object cannot tell the count, and again only when that has changed, so steady load costs no requests.
 */
export class Workloads {
  readonly #scope: Scope;
  readonly #discovery: Discovery;
  readonly #caches = new Map<string, ScopedCache<RawWorkload, WorkloadDetails>>();
  /** By the workload's path. The count is undefined after a write, which the cached revision does not show. */
  readonly #counts = new Map<string, { revision: string | undefined; replicas: number | undefined }>();

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#discovery = new Discovery(scope.client);
  }

  async read(namespace: string, ref: TargetRef): Promise<WorkloadReading> {
    try {
      const type = await this.#discovery.scalableType(ref);
      const cache = this.#cacheOf(type);
      await cache.settled();
      const details = cache.usable(namespace) ? cache.get(keyOf({ namespace, name: ref.name })) : undefined;
      const address = addressOf(type, namespace, ref.name);
      if (!details) return await fetchWorkload(this.#scope.client, address);
      const path = objectPath(type, namespace, ref.name);
      return { kind: 'workload', replicas: await this.#replicas(path, address, details), ...details };
    } catch (error) {
      return targetFault(ref, error);
    }
  }

  /**
   * The patch tests the count that the decision was based on. A resource version would do that too, but it changes
   * with every status update of a busy workload.
   */
  async scale(namespace: string, { ref, from, to }: ScaleChange, dryRun: boolean): Promise<void> {
    const { client } = this.#scope;
    const type = await this.#discovery.scalableType(ref);
    const path = objectPath(type, namespace, ref.name);
    const address = addressOf(type, namespace, ref.name);
    const revision = this.#cacheOf(type).get(keyOf({ namespace, name: ref.name }))?.revision;
    const body: PatchOperation[] = [
      { op: 'test', path: '/spec/replicas', value: from },
      { op: 'add', path: '/spec/replicas', value: to },
    ];
    try {
      await client.objects.patchNamespacedCustomObjectScale({
        ...address,
        body,
        fieldManager: FIELD_MANAGER,
        dryRun: dryRun ? 'All' : undefined,
      });
    } catch (error) {
      if (!hasStatus(error, 422) || (await readReplicas(client, address)) === from) throw error;
      throw new ApiError(409, 'its replica count was changed meanwhile');
    } finally {
      this.#counts.set(path, { revision, replicas: undefined });
    }
  }

  async #replicas(
    path: string,
    address: ObjectAddress,
    { revision, declaredReplicas }: WorkloadDetails,
  ): Promise<number> {
    const count = this.#counts.get(path);
    if (count && count.revision !== revision) this.#counts.delete(path);
    const known = count?.revision === revision ? count.replicas : declaredReplicas;
    if (known !== undefined) return known;
    const replicas = await readReplicas(this.#scope.client, address);
    this.#counts.set(path, { revision, replicas });
    return replicas;
  }

  #cacheOf(type: ResourceType): ScopedCache<RawWorkload, WorkloadDetails> {
    const id = `${type.apiVersion}/${type.plural}`;
    let cache = this.#caches.get(id);
    if (!cache) {
      cache = new ScopedCache(this.#scope, type, {
        trim: (raw) => trimWorkload(groupOf(type.apiVersion), raw),
        onChange: (key, _before, after) => {
          if (!after) this.#counts.delete(objectPath(type, ...(key.split('/') as [string, string])));
        },
      });
      this.#caches.set(id, cache);
    }
    return cache;
  }
}
