/** Reads the recent past through a manifest's own queries, and compares its model with that. */
import { parseDuration, type Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { replicaSize, type Target } from '../../controller/1-observe/targets.js';
import { Explorer, SourceFault } from '../../prometheus/discovery/explorer.js';
import type { Queries } from '../../prometheus/queries.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import { ageOf, readPast } from '../past.js';
import type { Finding } from './finding.js';
import { checkModel } from './model.js';

export interface PastCheck {
  spec: Spec;
  namespace: string;
  queries: Queries;
  targets: readonly Target[];
  since: Seconds;
}

export async function checkPast(
  source: MetricsSource,
  { spec, namespace, queries, targets, since }: PastCheck,
): Promise<Finding[]> {
  const tiers = targets.flatMap(({ tier, workload }) =>
    workload ? { name: tier.name, ref: tier.targetRef, workload } : [],
  );
  const timed = queries.responseTime ?? queries.tiers.find((tier) => tier.responseTime ?? tier.cpuUsage);
  if (!timed || tiers.length < targets.length) return [];
  const entering = queries.tiers[0]!.arrivalRate ?? `(${queries.arrivalRate}\n) * ${spec.tiers[0]!.visits}`;
  const window = queries.window ?? parseDuration(/\[(\w+)\]/.exec(entering)?.[1] ?? '') ?? 60;
  try {
    const { now } = await new Explorer(source).clock();
    const age = await ageOf(source, entering, now, since);
    if (age === undefined) return [];
    const asked = { ...queries, tiers: queries.tiers.with(0, { ...queries.tiers[0]!, arrivalRate: entering }) };
    const past = await readPast(source, {
      namespace,
      now,
      since: age,
      window,
      rightAtOnce: false,
      queries: asked,
      tiers,
    });
    const figures = targets.map((target) => {
      const { name, serviceDemand = 0, visits, waitTime, concurrency, calls, burstCores } = target.tier;
      return { name, serviceDemand, visits, waitTime, concurrency, calls, burstCores, ...replicaSize(target) };
    });
    const { fixedDelay, percentile } = spec.sla;
    const findings = checkModel({ fixedDelay, percentile, tiers: figures }, past);
    return past.disputed.length > 0 ? findings.map((finding) => doubted(finding, past.disputed)) : findings;
  } catch (error) {
    if (!(error instanceof SourceFault)) throw error;
    return [
      {
        level: 'warning',
        subject: 'the model',
        message: `cannot be compared with the past: ${error.message}`,
        fix: 'try a shorter --since',
      },
    ];
  }
}

/** With the wrong pod counts, a correct manifest would look wrong. */
function doubted(finding: Finding, tiers: readonly string[]): Finding {
  if (finding.level === 'ok') return finding;
  const fix = `Prometheus and the cluster disagree on the pods of ${tiers.join(', ')}, so this may be wrong: run check again in a few minutes`;
  return { ...finding, level: 'warning', fix };
}
