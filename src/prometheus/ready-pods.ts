import type { TargetRef } from '../api/tier.js';
import { podPattern } from './presets/pods.js';
import { is, matches, selector } from './presets/promql.js';

const STATE_METRICS = new Set(['Deployment', 'StatefulSet']);

/**
 * A workload's ready pods, which only Prometheus remembers. Without kube-state-metrics, every pod that cAdvisor saw is
 * counted, which can only understate the load on each.
 */
export function readyPodsQuery(namespace: string, target: TargetRef): string {
  const within = is('namespace', namespace);
  const containers = selector('container_cpu_usage_seconds_total', [within, matches('pod', podPattern(target))]);
  const seen = `count(count by (pod) (${containers}))`;
  if (!STATE_METRICS.has(target.kind)) return seen;
  const kind = target.kind.toLowerCase();
  return `max(${selector(`kube_${kind}_status_replicas_ready`, [within, is(kind, target.name)])}) or ${seen}`;
}
