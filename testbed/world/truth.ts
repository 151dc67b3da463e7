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
  readonly workers: number;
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
  metricsDown: boolean;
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
    ...more,
  };
}

/** Each service's calls for one user request. */
export function visitsOf(services: readonly ServiceTruth[]): number[] {
  const visits: number[] = [];
  for (const { caller, times } of services) visits.push(times * (caller === undefined ? 1 : visits[caller]!));
  return visits;
}
