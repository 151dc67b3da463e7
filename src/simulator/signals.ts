/** What tierscale's policy is told of a simulated application. */
import type { Observation, Signal, TierObservation } from '../policy/types.js';
import { endToEndTime } from '../solver/model.js';
import type { Application } from './application.js';
import type { SimulatedTier } from './tier.js';

/** All that a preset measures, with no noise. `percentile` is the SLA's, if it names one. */
export function presetSignals(application: Application, percentile?: number): Observation {
  const { requests, calls, errorRatio } = application.counters!;
  const { rate, meanTime } = requests;
  const time =
    percentile === undefined
      ? meanTime
      : Math.min(meanTime * percentileOverMean(application, rate, percentile), application.timeout);
  return {
    arrivalRate: rate,
    responseTime: perCall(time, rate),
    errorRatio: perCall(errorRatio, rate),
    applied: true,
    tiers: application.tiers.map((tier, index) => {
      const { rate: callRate, meanTime: callTime } = calls[index]!;
      return tierWith(tier, callRate, tier.cpuUsage.mean, perCall(callTime, callRate));
    }),
  };
}

/** The rate at which requests arrive, and the pods, exactly as they are. */
export function ratesOnly(application: Application): Observation {
  return {
    arrivalRate: application.arrivalRate,
    responseTime: 'unused',
    applied: true,
    tiers: application.tiers.map((tier) => tierWith(tier, 'unused', 'unused', 'unused')),
  };
}

function tierWith(
  { replicas, readyReplicas, truth }: SimulatedTier,
  arrivalRate: Signal,
  cpuUsage: Signal,
  responseTime: Signal,
): TierObservation {
  const { cores, burstCores, cost } = truth;
  return { replicas, readyReplicas, arrivalRate, cpuUsage, responseTime, cores, burstCores, cost };
}

/** A mean or a share over no calls is not known. */
function perCall(value: number, rate: number): Signal {
  return rate > 0 ? value : 'unknown';
}

/** A fluid has only a mean, so the spread is the model's: at this load, or with no queues if that is an overload. */
function percentileOverMean(application: Application, rate: number, percentile: number): number {
  const { fixedDelay } = application;
  const tiers = application.tiers.map(({ truth }) => ({ ...truth, arrivalRate: rate * truth.visits }));
  const ratioWith = (pods: number[]): number =>
    endToEndTime({ tiers, fixedDelay, percentile }, pods) / endToEndTime({ tiers, fixedDelay }, pods);
  return ratioWith(application.tiers.map((tier) => tier.readyReplicas)) || ratioWith(tiers.map(() => Infinity)) || 1;
}
