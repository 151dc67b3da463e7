/** Whether the SLA is met, and whether it can be at the present rate with the demands that the CPU usage shows. */
import { formatDuration } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Measurement } from '../../controller/1-observe/measure.js';
import { callRate } from '../../policy/1-judge/reading.js';
import { decide } from '../../policy/decide.js';
import { freshMemory } from '../../policy/memory.js';
import type { Observation } from '../../policy/types.js';
import { amount } from '../../text/format.js';
import type { Finding } from './finding.js';

/** A time of more than this many SLAs is no passing miss. */
const FAR_ABOVE = 1.5;

const FIXES: Record<string, string> = {
  CapacityLimited: 'raise maxReplicas, or loosen the SLA',
  SLAUnreachable: 'loosen the SLA, give the pods more cores, or make the tiers faster',
  NoData: 'fix the queries above',
  DemandUnknown: 'send some traffic, or give serviceDemand as a starting value',
};

export function checkSla(spec: Spec, observation: Observation): Finding[] {
  const demands = spec.tiers.map((tier, index) => {
    const seen = observation.tiers[index]!;
    const rate = callRate(observation, seen, tier);
    return typeof seen.cpuUsage === 'number' && seen.cpuUsage > 0 && rate ? seen.cpuUsage / rate : undefined;
  });
  const { decision } = decide(
    {
      ...spec,
      tiers: spec.tiers.map((tier, index) => ({ ...tier, serviceDemand: demands[index] ?? tier.serviceDemand })),
      scaling: { ...spec.scaling, headroom: 0, scaleDownDelay: 0 },
    },
    {
      ...observation,
      responseTime: 'unused',
      tiers: observation.tiers.map((tier) => ({ ...tier, replicas: undefined, cpuUsage: 'unused' })),
    },
    freshMemory(),
    0,
  );

  const { status, reason, message } = decision.feasibility;
  if (status !== 'True') {
    const level = status === 'False' ? 'failure' : 'warning';
    return [{ level, subject: 'the SLA', message: `${reason}: ${message}`, fix: FIXES[reason] }];
  }
  const counts = spec.tiers.map(({ name }, index) => `${name} ${decision.tiers[index]!.desiredReplicas}`).join(', ');
  const rate = amount(Number(decision.arrivalRate?.toPrecision(4) ?? 0));
  return [{ level: 'ok', subject: 'the SLA', message: `can be met: ${rate} req/s needs ${counts}, with no headroom` }];
}

/** Whether the SLA is met right now. */
export function checkObserved({ sla }: Spec, { responseTime, tiers, answers }: Measurement): Finding[] {
  if (typeof responseTime !== 'number' || responseTime <= sla.responseTime) return [];
  // An estimated percentile may be too high, but the mean cannot be.
  const estimated = answers.some(
    ({ subject, caveat }) => subject === 'observedResponseTime' && caveat?.includes('no buckets'),
  );
  const surely = estimated ? Number(tiers[0]!.responseTime) : responseTime;
  return [
    {
      level: surely > FAR_ABOVE * sla.responseTime ? 'failure' : 'warning',
      subject: 'the response time',
      message: `is ${formatDuration(responseTime)} now, above the SLA of ${formatDuration(sla.responseTime)}`,
      fix: 'find the tier whose time is high and give it replicas, or loosen the SLA; nothing is scaled down while it is missed',
    },
  ];
}
