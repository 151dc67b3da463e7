import type { V1ObjectMeta } from '@kubernetes/client-node';
import { API_VERSION, PLURAL } from '../api/names.js';

/** A kind of namespaced object, as URLs name it. */
export interface ResourceType {
  apiVersion: string;
  plural: string;
}

export const ALLOCATIONS: ResourceType = { apiVersion: API_VERSION, plural: PLURAL };
export const AUTOSCALERS: ResourceType = { apiVersion: 'autoscaling/v2', plural: 'horizontalpodautoscalers' };
export const EVENTS: ResourceType = { apiVersion: 'v1', plural: 'events' };

/** Of a stored object, as JSON: the server has filled these fields in, and times are text. */
export interface ObjectMeta extends Omit<V1ObjectMeta, 'creationTimestamp' | 'deletionTimestamp'> {
  name: string;
  namespace: string;
  uid: string;
  resourceVersion: string;
  creationTimestamp: string;
  deletionTimestamp?: string;
}

export interface KubeObject {
  metadata: ObjectMeta;
}

/** The objects of one kind, as the library names them. With no namespace, they span the cluster. */
export interface Collection {
  group: string;
  version: string;
  plural: string;
  namespace?: string;
}

export type ObjectAddress = Required<Collection> & { name: string };

export function groupOf(apiVersion: string): string {
  return apiVersion.includes('/') ? apiVersion.split('/')[0]! : '';
}

export function groupAndVersion(apiVersion: string): Pick<Collection, 'group' | 'version'> {
  return { group: groupOf(apiVersion), version: apiVersion.split('/').at(-1)! };
}

export function collectionOf({ apiVersion, plural }: ResourceType, namespace: string): Required<Collection> {
  return { ...groupAndVersion(apiVersion), plural, namespace };
}

export function addressOf(type: ResourceType, namespace: string, name: string): ObjectAddress {
  return { ...collectionOf(type, namespace), name };
}

/** With no namespace, the collection spans the cluster. */
export function collectionPath(type: ResourceType, namespace: string | undefined): string {
  const root = groupOf(type.apiVersion) ? '/apis' : '/api';
  return `${root}/${type.apiVersion}${namespace ? `/namespaces/${namespace}` : ''}/${type.plural}`;
}

/** The reverse of `collectionPath`. Watch takes a path, and the generated clients take its parts. */
export function collectionAt(path: string): Collection {
  const [, apiVersion, namespace, plural] = /^\/apis?\/(.+?)(?:\/namespaces\/([^/]+))?\/([^/]+)$/.exec(path)!;
  return { ...groupAndVersion(apiVersion!), plural: plural!, namespace };
}

export function objectPath(type: ResourceType, namespace: string, name: string): string {
  return `${collectionPath(type, namespace)}/${name}`;
}

export function keyOf(object: { namespace: string; name: string }): string {
  return `${object.namespace}/${object.name}`;
}
