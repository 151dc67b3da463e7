import type { V1PodSpec } from '@kubernetes/client-node';

/** One pod's resources. Each is undefined if the template does not give it. */
export interface PodSize {
  requestedCores: number | undefined;
  /** A pod has a limit only if it has its own, or every container has one. */
  limitCores: number | undefined;
  /** The sum of the limits, if only some containers have one. */
  partialLimitCores?: number;
  requestedGiB: number | undefined;
}

const SUFFIXES: Record<string, number> = {
  n: 1e-9,
  u: 1e-6,
  m: 0.001,
  '': 1,
  k: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  P: 1e15,
  E: 1e18,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
  Pi: 2 ** 50,
  Ei: 2 ** 60,
};

/** Reads `600m`, `1.5Gi` or `1e3`. */
export function parseQuantity(quantity: string | number | undefined): number | undefined {
  const [, amount, suffix] = /^\+?([\d.]+(?:[eE][+-]?\d+)?)([a-zA-Z]*)$/.exec(String(quantity)) ?? [];
  const value = Number(amount) * SUFFIXES[suffix!]!;
  return Number.isFinite(value) ? value : undefined;
}

function total(amounts: (number | undefined)[]): number | undefined {
  const sum = amounts.reduce<number>((sofar, amount) => sofar + (amount ?? 0), 0);
  return sum > 0 ? Number(sum.toPrecision(12)) : undefined;
}

/** Follows Kubernetes: sidecars count, pod-level figures win, and a request defaults to its limit. */
export function podSize(pod: Partial<V1PodSpec> | undefined): PodSize {
  const sidecars = pod?.initContainers?.filter((container) => container.restartPolicy === 'Always') ?? [];
  const running = [...(pod?.containers ?? []), ...sidecars].map((container) => container.resources);
  const limit = (name: string): number | undefined => parseQuantity(pod?.resources?.limits?.[name]);
  const requested = (name: string): number | undefined =>
    parseQuantity(pod?.resources?.requests?.[name]) ??
    total(running.map((resources) => parseQuantity(resources?.requests?.[name] ?? resources?.limits?.[name]))) ??
    limit(name);
  const bytes = requested('memory');
  const limits = running.map((resources) => parseQuantity(resources?.limits?.cpu));
  const limitCores = limit('cpu') ?? (limits.every(Boolean) ? total(limits) : undefined);
  return {
    requestedCores: requested('cpu'),
    limitCores,
    partialLimitCores: limitCores === undefined ? total(limits) : undefined,
    requestedGiB: bytes && bytes / 2 ** 30,
  };
}
