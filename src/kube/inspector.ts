import { setTimeout } from 'node:timers/promises';
import type { TargetRef } from '../api/tier.js';
import { toAllocation, type Allocation, type RawAllocation } from './allocation.js';
import { allocationClaim, autoscalerClaim, ClaimIndex, type RawAutoscaler } from './claims.js';
import type { KubeClient } from './client.js';
import { Discovery } from './discovery.js';
import { hasStatus, retryDelay } from './errors.js';
import { LISTED_KINDS, toListed, type Listed } from './inventory.js';
import { list } from './list.js';
import {
  addressOf,
  ALLOCATIONS,
  AUTOSCALERS,
  collectionOf,
  groupAndVersion,
  groupOf,
  type ResourceType,
} from './paths.js';
import { fetchWorkload, targetFault, type RawWorkload, type WorkloadReading } from './workload.js';

export interface Access {
  verb: string;
  type: ResourceType;
  subresource?: string;
  name?: string;
}

const RETRIES = 4;
const LONGEST_WAIT = 5;

/** The server answers 429 to the first look at a kind that was just installed, while it fills its cache. */
async function patiently<Body>(read: () => Promise<Body>, failures: number = 0): Promise<Body> {
  try {
    return await read();
  } catch (error) {
    if (!hasStatus(error, 429) || failures >= RETRIES || error.retryAfter > LONGEST_WAIT) throw error;
    await setTimeout(1000 * retryDelay(error, failures, LONGEST_WAIT));
    return patiently(read, failures + 1);
  }
}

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
      await this.#client.objects.getAPIResources(groupAndVersion(ALLOCATIONS.apiVersion));
      return true;
    } catch (error) {
      if (hasStatus(error, 404)) return false;
      throw error;
    }
  }

  /** Undefined if there is none of this name, or the CRD is not installed. */
  async allocation(name: string): Promise<Allocation | undefined> {
    try {
      const address = addressOf(ALLOCATIONS, this.namespace, name);
      return toAllocation(
        await patiently<RawAllocation>(() => this.#client.objects.getNamespacedCustomObject(address)),
      );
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
      return await fetchWorkload(this.#client, addressOf(await this.typeOf(ref), this.namespace, ref.name));
    } catch (error) {
      return targetFault(ref, error);
    }
  }

  /** The Deployments, StatefulSets and Rollouts. Rollouts that may not be listed are ignored. */
  async workloads(): Promise<Listed[]> {
    const lists = LISTED_KINDS.map(async (type) => {
      const items = await this.#list<RawWorkload>(type).catch((error: unknown) => {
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
    const { authorization } = this.#client;
    const review = await (subject
      ? authorization.createSubjectAccessReview({ body: { spec: { resourceAttributes, ...subject } } })
      : authorization.createSelfSubjectAccessReview({ body: { spec: { resourceAttributes } } }));
    return review.status!.allowed;
  }

  /** Empty if the kind is not installed. */
  async #list<Raw>(type: ResourceType): Promise<Raw[]> {
    try {
      return (await patiently(() => list<Raw>(this.#client, collectionOf(type, this.namespace)))).items ?? [];
    } catch (error) {
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  }
}
