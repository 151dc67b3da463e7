import { setTimeout } from 'node:timers/promises';
import type { TargetRef } from '../api/tier.js';
import { toAllocation, type Allocation, type RawAllocation } from './allocation.js';
import { allocationClaim, autoscalerClaim, ClaimIndex, type RawAutoscaler } from './claims.js';
import type { KubeClient } from './client.js';
import { Discovery } from './discovery.js';
import { hasStatus, retryDelay } from './errors.js';
import { LISTED_KINDS, toListed, type Listed, type RawListed } from './inventory.js';
import {
  ALLOCATIONS,
  AUTOSCALERS,
  collectionPath,
  groupOf,
  groupPath,
  objectPath,
  type ResourceType,
} from './paths.js';
import { fetchWorkload, targetFault, type WorkloadReading } from './workload.js';

export interface Access {
  verb: string;
  type: ResourceType;
  subresource?: string;
  name?: string;
}

const RETRIES = 4;
const LONGEST_WAIT = 5;

/** Looks at one namespace, once and with no caches. It changes nothing. Methods reject with an ApiError. */
export class Inspector {
  readonly namespace: string;
  readonly #client: KubeClient;
  readonly #discovery: Discovery;

  constructor(client: KubeClient, namespace: string) {
    this.namespace = namespace;
    this.#client = client;
    this.#discovery = new Discovery(client);
  }

  async hasCrd(): Promise<boolean> {
    try {
      await this.#client.get(groupPath(ALLOCATIONS.apiVersion));
      return true;
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }

  /** Undefined if there is none of this name, or the CRD is not installed. */
  async allocation(name: string): Promise<Allocation | undefined> {
    try {
      return toAllocation(await this.#get<RawAllocation>(objectPath(ALLOCATIONS, this.namespace, name)));
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  typeOf(ref: TargetRef): Promise<ResourceType> {
    return this.#discovery.scalableType(ref);
  }

  /** Never rejects. */
  async workload(ref: TargetRef): Promise<WorkloadReading> {
    try {
      return await fetchWorkload(this.#client, await this.typeOf(ref), this.namespace, ref.name);
    } catch (error) {
      return targetFault(ref, error);
    }
  }

  /** The Deployments, StatefulSets and Rollouts. Rollouts that may not be listed are ignored. */
  async workloads(): Promise<Listed[]> {
    const lists = LISTED_KINDS.map(async (type) => {
      const items = await this.#list<RawListed>(type).catch((error: unknown) => {
        if (hasStatus(error, 403) && groupOf(type.apiVersion) !== 'apps') return [];
        throw error;
      });
      return items.map((raw) => toListed(type, raw));
    });
    return (await Promise.all(lists)).flat();
  }

  autoscalers(): Promise<RawAutoscaler[]> {
    return this.#list<RawAutoscaler>(AUTOSCALERS);
  }

  /** For each workload, the autoscalers that would beat the TierAllocation of this name if it were applied now. */
  async otherAutoscalers(name: string, refs: readonly TargetRef[]): Promise<string[][]> {
    const autoscalers = await this.autoscalers();
    const allocations = (await this.#list<RawAllocation>(ALLOCATIONS)).map((raw) => toAllocation(raw));
    const claims = new ClaimIndex();
    for (const claim of [...autoscalers.map(autoscalerClaim), ...allocations.map(allocationClaim)]) {
      claims.replace(undefined, claim);
    }
    const newest = { namespace: this.namespace, name, createdAt: '9999' };
    const claimant = allocations.find((allocation) => allocation.name === name) ?? newest;
    return refs.map((ref) => claims.otherAutoscalers(claimant, ref));
  }

  /** For a ServiceAccount, or with none, for whoever the kubeconfig names. The server stores no review. */
  async allows(
    { verb, type, subresource, name }: Access,
    account?: { namespace: string; name: string },
  ): Promise<boolean> {
    const { namespace } = this;
    const resourceAttributes = {
      namespace,
      verb,
      group: groupOf(type.apiVersion),
      resource: type.plural,
      subresource,
      name,
    };
    const subject = account && {
      user: `system:serviceaccount:${account.namespace}:${account.name}`,
      groups: ['system:authenticated', 'system:serviceaccounts', `system:serviceaccounts:${account.namespace}`],
    };
    const path = `/apis/authorization.k8s.io/v1/${account ? '' : 'self'}subjectaccessreviews`;
    const review = await this.#client.create<{ status: { allowed: boolean } }>(path, {
      spec: { resourceAttributes, ...subject },
    });
    return review.status.allowed;
  }

  /** The server answers 429 to the first look at a kind that was just installed, while it fills its cache. */
  async #get<Body>(path: string, failures: number = 0): Promise<Body> {
    try {
      return await this.#client.get<Body>(path);
    } catch (error) {
      if (!hasStatus(error, 429) || failures >= RETRIES || error.retryAfter > LONGEST_WAIT) throw error;
      await setTimeout(1000 * retryDelay(error, failures, LONGEST_WAIT));
      return this.#get(path, failures + 1);
    }
  }

  /** Empty if the kind is not installed. */
  async #list<Raw>(type: ResourceType): Promise<Raw[]> {
    try {
      return (await this.#get<{ items: Raw[] | null }>(collectionPath(type, this.namespace))).items ?? [];
    } catch (error) {
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  }
}
