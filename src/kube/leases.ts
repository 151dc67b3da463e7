import type { V1Lease } from '@kubernetes/client-node';
import { FIELD_MANAGER, type KubeClient } from './client.js';

interface LeaseAddress {
  namespace: string;
  name: string;
}

/** All that an election needs of Kubernetes. */
export interface Leases {
  get(address: LeaseAddress): Promise<V1Lease>;
  create(address: LeaseAddress, lease: V1Lease): Promise<V1Lease>;
  replace(address: LeaseAddress, lease: V1Lease): Promise<V1Lease>;
}

export function leasesOf({ coordination }: KubeClient): Leases {
  const fieldManager = FIELD_MANAGER;
  return {
    get: (address) => coordination.readNamespacedLease(address),
    create: ({ namespace }, body) => coordination.createNamespacedLease({ namespace, body, fieldManager }),
    replace: (address, body) => coordination.replaceNamespacedLease({ ...address, body, fieldManager }),
  };
}
