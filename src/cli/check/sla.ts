/** Whether the SLA can be met at the present rate, with the demands that the CPU usage shows. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { decide } from '../../policy/decide.js';
import { callRate } from '../../policy/1-judge/reading.js';
import { freshMemory } from '../../policy/memory.js';
import type { Observation } from '../../policy/types.js';
import { amount } from '../output/format.js';
import type { Finding } from './finding.js';

/** A declared demand that is out by more than this factor is worth a word. */
const MISMATCH = 1.5;

const CURES: Record<string, string> = {
  CapacityLimited: 'raise maxReplicas, or loosen the SLA',
  SLAUnreachable: 'loosen the SLA, give the pods more cores, or make the tiers faster',
  NoData: 'mend the queries above',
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

  const mismatches = spec.tiers.flatMap(({ name, serviceDemand }, index) =>
    mismatch(name, serviceDemand, demands[index]),
  );
  const { status, reason, message } = decision.feasibility;
  if (status !== 'True') {
    const level = status === 'False' ? 'failure' : 'warning';
    return [...mismatches, { level, subject: 'the SLA', message: `${reason}: ${message}`, cure: CURES[reason] }];
  }
  const counts = spec.tiers.map(({ name }, index) => `${name} ${decision.tiers[index]!.desiredReplicas}`).join(', ');
  const rate = amount(Number(decision.arrivalRate?.toPrecision(4) ?? 0));
  return [
    ...mismatches,
    { level: 'ok', subject: 'the SLA', message: `can be met: ${rate} req/s needs ${counts}, with no headroom` },
  ];
}

function mismatch(tier: string, declared: Seconds | undefined, measured: Seconds | undefined): Finding[] {
  if (!declared || !measured || Math.max(declared / measured, measured / declared) <= MISMATCH) return [];
  const message = `is ${formatDuration(declared)}, but CPU usage shows ${formatDuration(measured)}, idle CPU included`;
  const cure = 'correct it, for plan and simulate; the operator learns it anyway';
  return [{ level: 'warning', subject: `tier ${tier}'s serviceDemand`, message, cure }];
}
