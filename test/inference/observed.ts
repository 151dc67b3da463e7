import { RequestLevelApplication } from '../../src/simulator/requests/application.js';

/** A load that rises and falls by `swing` of itself, once in the run. */
export const wave = (rate, swing, minutes) => (minute) =>
  rate * (1 - swing * Math.cos((2 * Math.PI * minute) / minutes));

/** What would be observed of tiers whose requests are simulated one by one, which shares no formula with the model. */
export function observe(tiers, rateAt, { minutes = 30, seed = 1, window = 60 } = {}) {
  const application = new RequestLevelApplication(seed);
  application.advance(10, rateAt(0), tiers);
  const totals = Array.from({ length: minutes }, (_, minute) => {
    application.advance(window, rateAt(minute), tiers);
    return application.totals;
  });
  const traces = tiers.map(({ name, readyReplicas, idleCores = 0, cores = 1 }, index) => ({
    name,
    cores,
    rate: totals.map((all) => all[index].calls / window),
    time: totals.map((all) => all[index].time / all[index].calls),
    cpu: totals.map((all) => all[index].cpuTime / window + idleCores * readyReplicas),
    pods: totals.map(() => readyReplicas),
  }));
  return {
    window,
    length: minutes * window,
    tiers: traces,
    slaTime: traces[0].time,
    errors: totals.map(() => 0),
    uncounted: [],
  };
}

/** As `init` would have surveyed them. `more` adds to a tier's, by name. */
export function surveyOf(past, more = {}) {
  const tiers = past.tiers.map((trace) => ({
    name: trace.name,
    ref: { apiVersion: 'apps/v1', kind: 'Deployment', name: trace.name },
    workload: {
      kind: 'workload',
      replicas: trace.pods.at(-1),
      pod: { requestedCores: trace.cores, limitCores: trace.cores },
    },
    subject: { preset: 'Prometheus' },
    requests: { timers: [] },
    trace,
    ...more[trace.name],
  }));
  return { past, tiers };
}

/** Shaped like HotROD: two calls in turn, then ten at once. */
export const RIDES = [
  {
    name: 'frontend',
    serviceDemand: 0.006,
    readyReplicas: 1,
    calls: [{ tier: 'customer' }, { tier: 'driver' }, ...Array(10).fill({ tier: 'route', parallel: 'all' })],
  },
  { name: 'customer', serviceDemand: 0.001, waitTime: 0.24, concurrency: 1, readyReplicas: 3 },
  { name: 'driver', serviceDemand: 0.002, waitTime: 0.195, readyReplicas: 1 },
  { name: 'route', serviceDemand: 0.0005, waitTime: 0.05, readyReplicas: 1 },
];
