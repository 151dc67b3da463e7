/** What the workloads of a namespace say about themselves, for `init`. */
import type { TargetRef } from '../api/tier.js';
import { groupOf, type ResourceType } from './paths.js';
import { trimWorkload, type RawWorkload, type Workload } from './workload.js';

export const LISTED_KINDS: (ResourceType & { kind: string })[] = [
  { apiVersion: 'apps/v1', kind: 'Deployment', plural: 'deployments' },
  { apiVersion: 'apps/v1', kind: 'StatefulSet', plural: 'statefulsets' },
  { apiVersion: 'argoproj.io/v1alpha1', kind: 'Rollout', plural: 'rollouts' },
];

export interface Listed {
  ref: TargetRef;
  workload: Workload;
  /** Why its count is not to be changed freely, as in "it has volumes". */
  fixed?: string;
  /** Other names under which its telemetry may go. */
  aliases?: string[];
}

const DATA_STORE =
  /(^|\/)(postgres(ql)?|mysql|mariadb|mongo(db)?|redis|valkey|memcached|cassandra|elasticsearch|opensearch|kafka|rabbitmq|etcd|zookeeper|clickhouse-server)(:|@|$)/;

export function toListed({ kind, apiVersion }: (typeof LISTED_KINDS)[number], raw: RawWorkload): Listed {
  const { metadata, spec } = raw;
  const labels = spec?.template?.metadata?.labels ?? {};
  const containers = spec?.template?.spec?.containers ?? [];
  const serviceNames = containers.flatMap(({ env = [] }) => env.filter(({ name }) => name === 'OTEL_SERVICE_NAME'));
  const names = [...serviceNames.map(({ value }) => value), labels['app.kubernetes.io/name'], labels.app];
  const claims =
    spec?.volumeClaimTemplates?.length ||
    spec?.template?.spec?.volumes?.some(({ persistentVolumeClaim: claim }) => claim && !claim.readOnly);
  const store = DATA_STORE.exec(containers[0]?.image ?? '')?.[2];
  const owner = metadata.ownerReferences?.[0];
  return {
    ref: { apiVersion, kind, name: metadata.name },
    workload: { kind: 'workload', replicas: spec?.replicas ?? 1, ...trimWorkload(groupOf(apiVersion), raw) },
    fixed: claims ? 'it has volumes' : store ? `it runs ${store}` : owner && `${owner.kind}/${owner.name} manages it`,
    aliases: [...new Set(names)].filter(
      (name): name is string => Boolean(name) && name !== metadata.name && !name!.includes('$('),
    ),
  };
}
