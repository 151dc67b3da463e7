/** A stand-in for Prometheus, which gives the controller a preset's signals of a simulated application. */
import type { Seconds } from '../dist/api/duration.js';
import type { Spec } from '../dist/api/spec.js';
import type { Signal } from '../dist/policy/types.js';
import { fault, type MetricsSource } from '../dist/prometheus/reading.js';
import type { Application } from '../dist/simulator/application.js';
import { presetSignals } from '../dist/simulator/signals.js';

/** The spec, asking for every signal by a name that `simulatedPrometheus` knows. */
export function withQueries(spec: Spec): Spec {
  return {
    ...spec,
    arrivalRate: { query: 'rate' },
    observedResponseTime: { query: 'time' },
    errorRatio: { query: 'errors' },
    tiers: spec.tiers.map((tier, index) => ({
      ...tier,
      arrivalRate: { query: `rate_${index}` },
      cpuUsage: { query: `cpu_${index}` },
      observedResponseTime: { query: `time_${index}` },
    })),
  };
}

export function simulatedPrometheus(application: Application, { sla }: Spec, now: () => Seconds): MetricsSource {
  return {
    async query(queries) {
      const { arrivalRate, responseTime, errorRatio, tiers } = presetSignals(application, sla.percentile);
      const signals: Record<string, Signal | undefined> = { rate: arrivalRate, time: responseTime, errors: errorRatio };
      for (const [index, tier] of tiers.entries()) {
        signals[`rate_${index}`] = tier.arrivalRate;
        signals[`cpu_${index}`] = tier.cpuUsage;
        signals[`time_${index}`] = tier.responseTime;
      }
      return queries.map((query) => {
        const value = signals[query];
        return typeof value === 'number' ? { kind: 'sample', time: now(), value } : fault('NoData', 'no calls');
      });
    },
    range: async () => ({ kind: 'samples', samples: [] }),
  };
}
