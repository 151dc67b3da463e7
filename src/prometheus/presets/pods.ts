/** Tells a workload's pods by their names, which is all that cAdvisor knows of their owner. */
import type { Seconds } from '../../api/duration.js';
import type { TargetRef } from '../../api/tier.js';
import { is, isNot, literal, matches, selector, span } from './promql.js';

/** Kubernetes makes hashes and random suffixes from these. With no vowels, they do not spell `agent` or `cache`. */
const GENERATED = '[bcdfghj-np-tv-xz0-9]';

/** A template's hash has up to ten characters, and fewer than five once in 400,000 times. */
const HASH = { shortest: 5, longest: 10 };

/** No hash starts with 2 or 3. The minute in the name of a CronJob's pod, `web-29969820-x7k2p`, does until 2046. */
const HASH_START = '[bcdfghj-np-tv-xz014-9]';

/** A generated name is its prefix, cut to this length, and the random suffix. */
const LONGEST_PREFIX = 58;

/** `web-0` */
function numbered(name: string): string {
  return `${literal(name)}-[0-9]+`;
}

/** `web-x7k2p` */
function suffixed(name: string): string {
  return `${literal(`${name}-`.slice(0, LONGEST_PREFIX))}${GENERATED}{5}`;
}

/** `web-5d8f7c9b6d-x7k2p`. After a long name, the hash is cut short and loses its dash. */
function hashed(name: string): string {
  const room = LONGEST_PREFIX - name.length - 1;
  if (room <= 0) return suffixed(name);
  const whole = `${HASH_START}${GENERATED}{${HASH.shortest - 1},${HASH.longest - 1}}-`;
  const hash = room > HASH.longest ? whole : `(${whole}|${GENERATED}{${room}})`;
  return `${literal(name)}-${hash}[a-z0-9]{5}`;
}

const NAMING = new Map([
  ['Deployment', hashed],
  ['Rollout', hashed],
  ['StatefulSet', numbered],
  ['ReplicaSet', suffixed],
  ['ReplicationController', suffixed],
]);

/** A regular expression for the workload's pods. A kind that is not known may name them in any of the usual ways. */
export function podPattern({ kind, name }: Pick<TargetRef, 'kind' | 'name'>): string {
  return NAMING.get(kind)?.(name) ?? [hashed, suffixed, numbered].map((naming) => naming(name)).join('|');
}

/** What follows a name that was not cut short. Each starts with a dash, and a pod's name can end with it in only one way. */
const ENDINGS = [hashed, suffixed, numbered].map((naming) => naming(''));

/** The workload's name in a `podPattern`, and the rest. Undefined for any other pattern, a long name or an unknown kind. */
export function splitPodPattern(pattern: string): { name: string; ending: string } | undefined {
  const ending = ENDINGS.find((one) => pattern.endsWith(one));
  if (!ending) return undefined;
  const name = pattern.slice(0, -ending.length).replaceAll('\\.', '.');
  return literal(name) + ending === pattern ? { name, ending } : undefined;
}

const READY_REPLICAS: Record<string, string> = {
  Deployment: 'kube_deployment_status_replicas_available',
  StatefulSet: 'kube_statefulset_status_replicas_ready',
};

/** Queries that may count a workload's pods, best first: from kube-state-metrics, from cAdvisor, and from their scrapes. */
export function podCounts(namespace: string, ref: Pick<TargetRef, 'kind' | 'name'>, window: Seconds): string[] {
  const ready = READY_REPLICAS[ref.kind];
  const pods = [is('namespace', namespace), matches('pod', podPattern(ref))];
  const containers = selector('container_cpu_usage_seconds_total', [...pods, isNot('container', '')]);
  return [
    ...(ready ? [`max(${selector(ready, [is('namespace', namespace), is(ref.kind.toLowerCase(), ref.name)])})`] : []),
    `count(count by (pod) (${containers} and count_over_time(${containers}[${span(window)}])))`,
    `count(count by (pod) (${selector('up', pods)} == 1))`,
  ];
}
