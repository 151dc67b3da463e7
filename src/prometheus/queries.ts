import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { PresetQueries } from './presets/preset.js';

/** The PromQL that a resource asks. Undefined where it asks nothing. */
export interface Queries {
  arrivalRate: string | undefined;
  responseTime: string | undefined;
  errorRatio: string | undefined;
  freshness: { query: string; maxAge: Seconds } | undefined;
  tiers: { arrivalRate: string | undefined; cpuUsage: string | undefined; responseTime: string | undefined }[];
}

/** A query in the spec wins over the preset's. */
export function queriesFor(spec: Spec, namespace: string): Queries {
  const { metrics } = spec;
  const preset = metrics && new PresetQueries(metrics, namespace);
  const entry = spec.tiers[0]!;
  const tiers = spec.tiers.map((tier) => ({
    arrivalRate: tier.arrivalRate?.query ?? preset?.callRate(tier),
    cpuUsage: tier.cpuUsage?.query ?? (metrics?.cpuUsage ? preset?.cpuUsage(tier) : undefined),
    responseTime:
      tier.observedResponseTime?.query ??
      (metrics?.observedResponseTime ? preset?.responseTime(tier, undefined) : undefined),
  }));
  return {
    arrivalRate: spec.arrivalRate?.query ?? (preset && userRate(tiers[0]!.arrivalRate!, entry.visits)),
    responseTime:
      spec.observedResponseTime?.query ??
      (metrics?.observedResponseTime ? preset?.responseTime(entry, spec.sla.percentile) : undefined),
    errorRatio: spec.errorRatio?.query ?? preset?.errorRatio(entry),
    freshness: spec.freshness,
    tiers,
  };
}

/** The line break ends any comment in a hand-written query. */
function userRate(callRate: string, visits: number): string {
  return visits === 1 ? callRate : `(${callRate}\n) / ${visits}`;
}
