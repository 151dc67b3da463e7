/** `plan --verify`: an allocation's response time, measured request by request. */
import type { Seconds } from '../api/duration.js';
import { measure } from '../simulator/requests/measure.js';
import { amount } from '../text/format.js';
import type { KnownSpec } from './application.js';
import type { Plan } from './plan.js';

/** `skipped` says why there was no simulation. */
export type Verification =
  { responseTime: Seconds; margin: Seconds; requests: number; skipped?: undefined } | { skipped: string };

const REQUESTS = 200_000;
/** About ten seconds' work. */
const MOST_CALLS = 8_000_000;
const LEAST_REQUESTS = 1000;
/** In lengths of the slowest call. */
const LEAST_WARM_UP = 5;

export function verify(spec: KnownSpec, plan: Plan): Verification {
  const { rate } = plan;
  if (rate === 0) return { skipped: 'there are no requests at a rate of 0' };
  if (plan.responseTime === Infinity) return { skipped: 'a tier cannot keep up, so the time grows without end' };

  const callsEach = spec.tiers.reduce((sum, tier) => sum + tier.visits, 0);
  const affordable = MOST_CALLS / Math.max(1, callsEach);
  const awaited = plan.tiers.filter((tier) => tier.time > 0);
  const shortest =
    LEAST_WARM_UP * Math.max(plan.responseTime - spec.sla.fixedDelay, ...awaited.map((tier) => tier.callTime));
  if (affordable < Math.max(2 * shortest * rate, LEAST_REQUESTS)) {
    const calls = amount(Number((Math.max(2 * shortest * rate, LEAST_REQUESTS) * callsEach).toPrecision(2)));
    return { skipped: `it would take ${calls} calls, and the limit is ${MOST_CALLS}` };
  }
  // The closer a tier is to full, the longer its queue takes to reach its usual length.
  const settling = awaited.map((tier) => (4 * tier.queueTime) / Math.max(0.01, 1 - tier.utilization));
  const warmUp = Math.min(Math.max(4 * shortest, ...settling), affordable / 2 / rate);
  const { time, margin, requests } = measure({
    tiers: spec.tiers.map((tier, index) => ({
      ...tier,
      // A learned pool may be fractional.
      concurrency: tier.concurrency && Math.round(tier.concurrency),
      readyReplicas: plan.tiers[index]!.replicas,
    })),
    rate,
    requests: Math.min(Math.max(REQUESTS, warmUp * rate), affordable - warmUp * rate),
    warmUp,
    timeout: Infinity,
    percentile: spec.sla.percentile,
    seed: 1,
  });
  return { responseTime: spec.sla.fixedDelay + time, margin, requests };
}
