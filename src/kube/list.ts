import type { CustomObjectsApiListCustomObjectForAllNamespacesRequest } from '@kubernetes/client-node';
import type { KubeClient } from './client.js';
import type { Collection } from './paths.js';

export interface List<Raw> {
  /** As the server wrote it. The library's own name for `continue` is `_continue`. */
  metadata: { resourceVersion: string; continue?: string };
  items: Raw[] | null;
}

type ListQuery = Pick<CustomObjectsApiListCustomObjectForAllNamespacesRequest, 'labelSelector' | 'limit' | '_continue'>;

/** One page, or with no limit, the whole collection. */
export function list<Raw>(
  { objects }: KubeClient,
  { namespace, ...type }: Collection,
  query: ListQuery = {},
): Promise<List<Raw>> {
  return namespace
    ? objects.listNamespacedCustomObject({ ...type, namespace, ...query })
    : objects.listCustomObjectForAllNamespaces({ ...type, ...query });
}
