/** What a simulated application is really like. No autoscaler is shown any of this. */
import type { Seconds } from '../../src/api/duration.js';

export interface ServiceTruth {
  readonly name: string;
  /** The service that calls it, which must come earlier. Undefined for the entry point. */
  readonly caller: number | undefined;
  /** Calls for each of its caller's. */
  readonly times: number;
  /** Whether it is called at the same time as the other parallel callees of its caller. */
  readonly parallel: boolean;
  readonly cost: number;
  /** CPU time of a call. */
  demand: Seconds;
  /** The cores that a pod can really use, and those that it requests. */
  readonly cores: number;
  readonly requestedCores: number;
  readonly idleCores: number;
  /** Time off the CPU. */
  wait: Seconds;
  /** Calls that a pod serves at once. */
  workers: number;
  /** Whether its own metrics leave out the time for which a call waits for a worker. */
  readonly hidesQueue: boolean;
  /** How long its queues are, against those of random arrivals and sizes. */
  readonly burstiness: number;
  readonly startupTime: Seconds;
  /** CPU that a pod burns until it is ready. */
  readonly startupCores: number;
  /** Pods beyond this many are never created, as under a quota. */
  quota: number;
  /** Pods beyond this many get no calls, as when connections are sticky. */
  reachable: number;
  /** A database takes the connections of this many pods. Calls to any more fail at once. */
  readonly connections: number;
  /** Each pod beyond `above` adds `wait` to every call. */
  readonly contention: { readonly above: number; readonly wait: Seconds } | undefined;
  /** A pod that has just become ready needs `factor` times the CPU, which fades away over `fading`. */
  readonly cold: { readonly factor: number; readonly fading: Seconds } | undefined;
  /** The load on the pod that a typical call meets, over the mean. It is above 1 if calls are spread unevenly. */
  readonly imbalance: number;
  /** The share of its replicas that never become ready, as in a rollout that is stuck. */
  unready: number;
  /** Stands for the hash of its pod template. */
  release: string | undefined;
}

export interface Clients {
  /** Open clients arrive whatever happens. With a think time, each waits for its answer and then for that long. */
  readonly thinkTime: Seconds | undefined;
  readonly timeout: Seconds;
  /** Further tries after a time-out. The servers still do the work of the tries that were given up. */
  readonly retries: number;
}

/** What may change from moment to moment. */
export interface Conditions {
  /** User requests a second, if the application were quick. */
  rate: number;
  /** Added to every request, outside the services. */
  networkDelay: Seconds;
  /** The share of requests that fail early: with a tenth of the CPU, and no wait. */
  failingShare: number;
  /** Requests a second that the counters show although they never came. */
  falseRate: number;
  /** Requests a second that the entry point answers at once and by itself, as it does those for a missing page. */
  cheapRate: number;
  metricsDown: boolean;
  /** Prometheus answers, but gets no samples, so rates and CPU usage read low until their window has refilled. */
  scrapesFail: boolean;
}

export interface Instruments {
  /** Which requests the counters show. `answered` leaves out those whose client had given up. */
  readonly counts: 'arrived' | 'finished' | 'answered';
  readonly cpu: boolean;
  readonly time: boolean;
  readonly errors: boolean;
  /** Each tier's own rate and time. */
  readonly tiers: boolean;
  /** How late the samples are. */
  readonly lag: Seconds;
  /** The deviation of a reading's logarithm, besides that of counting. */
  readonly noise: number;
  /** The deviation of single requests' times over their mean. Default: 1, as for exponential times. */
  readonly spread?: number;
  /** Whether requests are drawn one by one, so that a window may hold a handful of them, or none. */
  readonly sparse?: boolean;
}

export function service(name: string, demand: Seconds, more: Partial<ServiceTruth> = {}): ServiceTruth {
  return {
    name,
    demand,
    caller: undefined,
    times: 1,
    parallel: false,
    cost: 1,
    cores: 1,
    requestedCores: more.cores ?? 1,
    idleCores: 0.01,
    wait: 0,
    workers: Infinity,
    hidesQueue: false,
    burstiness: 1,
    startupTime: 45,
    startupCores: 0,
    quota: Infinity,
    reachable: Infinity,
    connections: Infinity,
    contention: undefined,
    cold: undefined,
    imbalance: 1,
    unready: 0,
    release: undefined,
    ...more,
  };
}

/** Each service's calls for one user request. */
export function visitsOf(services: readonly ServiceTruth[]): number[] {
  const visits: number[] = [];
  for (const { caller, times } of services) visits.push(times * (caller === undefined ? 1 : visits[caller]!));
  return visits;
}

/** The time within which `share` of requests finish, over their mean time. A part of each is fixed, and the rest exponential. */
export function timeAtShare({ spread = 1 }: Instruments, share: number): number {
  return 1 - spread - spread * Math.log(1 - share);
}

/** The time that an SLA is about, over the mean time. */
export function tailFactor(instruments: Instruments, percentile: number | undefined): number {
  return percentile === undefined ? 1 : timeAtShare(instruments, percentile / 100);
}
