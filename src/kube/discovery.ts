import type { V1APIResource } from '@kubernetes/client-node';
import type { TargetRef } from '../api/tier.js';
import type { KubeClient } from './client.js';
import { hasStatus } from './errors.js';
import { groupAndVersion, type ResourceType } from './paths.js';

/** A kind that is missing now may be installed later. */
const ANSWER_LIFE_MS = 10_000;

/** A kind that cannot be scaled, with the cause as its message. */
export class UnscalableKind extends Error {}

/** Finds the URL of any kind that has a scale subresource. */
export class Discovery {
  readonly #client: KubeClient;
  readonly #found = new Map<string, ResourceType>();
  readonly #answers = new Map<string, Promise<V1APIResource[]>>();

  constructor(client: KubeClient) {
    this.#client = client;
  }

  async scalableType({ apiVersion, kind }: Pick<TargetRef, 'apiVersion' | 'kind'>): Promise<ResourceType> {
    const known = this.#found.get(`${apiVersion}/${kind}`);
    if (known) return known;
    const resources = await this.#resources(apiVersion);
    const resource = resources.find((one) => one.kind === kind && !one.name.includes('/'));
    if (!resource) throw new UnscalableKind(`the cluster has no kind ${kind} in ${apiVersion}`);
    if (!resource.namespaced) throw new UnscalableKind(`${kind} is not namespaced`);
    if (!resources.some((one) => one.name === `${resource.name}/scale`)) {
      throw new UnscalableKind(`${kind} has no scale subresource`);
    }
    const type = { apiVersion, plural: resource.name };
    this.#found.set(`${apiVersion}/${kind}`, type);
    return type;
  }

  #resources(apiVersion: string): Promise<V1APIResource[]> {
    let answer = this.#answers.get(apiVersion);
    if (!answer) {
      answer = this.#client.objects.getAPIResources(groupAndVersion(apiVersion)).then(
        (list) => list.resources,
        (error: unknown) => {
          if (hasStatus(error, 404)) return [];
          this.#answers.delete(apiVersion);
          throw error;
        },
      );
      this.#answers.set(apiVersion, answer);
      setTimeout(() => this.#answers.delete(apiVersion), ANSWER_LIFE_MS).unref();
    }
    return answer;
  }
}
