/** The series that measure a tier: as discovery found them, or as its stack usually has them. */
import type { Seconds } from '../../api/duration.js';
import type { Fault } from '../reading.js';
import { podPattern } from './pods.js';
import { is, isNot, isOrAbsent, matches, type Matcher, type Place, type Selection } from './promql.js';
import type { Sampling } from './rates.js';
import type { Subject } from './settings.js';
import { placesOf, STACKS } from './stacks.js';

/** A counter, or a native histogram's count. */
export interface Counter extends Selection {
  native?: boolean;
}

/** A histogram or summary of durations. Its metric has no `_sum`, `_count` or `_bucket`. */
export interface Timer extends Counter {
  unitsPerSecond: number;
  /** The finite bounds of its buckets, in order. Undefined if they are not known, or it is native. */
  bounds?: Seconds[];
}

export interface Outcomes extends Counter {
  /** Any one of these marks the server's failure. */
  failed: Matcher[];
}

/** Each list adds up: a tier may serve both HTTP and gRPC. */
export interface RequestMeters {
  calls: Counter[];
  timers: Timer[];
  outcomes: Outcomes[];
  /** Where the first of them was found. */
  place?: Place;
  /** Counters of calls that include probes. While only probes come, there is no load rather than no data. */
  withProbes?: Counter[];
  /** Series of one `origin` that differ in a `copy` label count the same calls. */
  copies?: { origin: string; copy: string[] };
  /** The values of labels that mark probes, scrapes and streams. */
  leftOut?: string[];
  sampling?: Sampling;
  /** Why the counters cannot be read. */
  fault?: Fault;
}

export interface CpuMeter {
  usage: Selection;
  /** Containers that the pod template does not have. */
  leftOut?: string[];
  sampling?: Sampling;
}

/** `connections`: a mesh sees the tier's TCP connections, but no requests in them. */
export interface Meters {
  requests?: RequestMeters | 'connections' | Fault;
  cpu?: CpuMeter | Fault;
}

export function usualRequests(subject: Subject): RequestMeters {
  const { calls, histogram, unitsPerSecond, answers, failed } = STACKS[subject.preset];
  const places = placesOf(subject)[0]!.map(({ matchers }) => ({
    // Until it is known which of them reports, a sidecar and a waypoint must not be added up.
    matchers: matchers.map((one) =>
      one.label === 'reporter' && one.operator === '=~' ? is('reporter', 'destination') : one,
    ),
  }));
  if (subject.metric)
    return { calls: places.map((place) => ({ ...place, metric: subject.metric! })), timers: [], outcomes: [] };
  return {
    calls: places.map((place) => ({ ...place, metric: calls })),
    timers: places.map((place) => ({ ...place, metric: histogram, unitsPerSecond })),
    outcomes: places.map((place) => ({ ...place, metric: answers, failed })),
  };
}

/**
 * Rows with no container are whole pods, and `POD` is the sandbox. Of `matchLabels`, only a cluster's label can mean
 * the same on cAdvisor's series as on the requests'.
 */
export function usualCpu({ namespace, targetRef, matchLabels = {} }: Subject): CpuMeter {
  const clusters = Object.entries(matchLabels).filter(([name]) => name.includes('cluster'));
  const matchers = [
    is('namespace', namespace),
    matches('pod', podPattern(targetRef)),
    isNot('container', ''),
    isNot('container', 'POD'),
    ...clusters.map(([name, value]) => isOrAbsent(name, value)),
  ];
  return { usage: { metric: 'container_cpu_usage_seconds_total', matchers } };
}
