import { specSchema } from '../../src/api/spec.js';
import { decide } from '../../src/policy/decide.js';
import { freshMemory } from '../../src/policy/memory.js';
import { RequestLevelApplication } from '../../src/simulator/requests/application.js';
import { RIDES } from '../inference/observed.js';

/**
 * Scales HotROD's shape, simulated request by request, on metrics that move once a minute. New pods take 30 seconds.
 * `typed` is what the manifest says of `customer`. Gives the last decision of each minute.
 */
export function scaleRides(rateAt, minutes, seed, typed, customers) {
  const spec = specSchema.parse({
    sla: { responseTime: '800ms' },
    arrivalRate: { query: 'simulated' },
    scaling: { podStartupTime: '30s' },
    tiers: RIDES.map(({ name, calls, waitTime = 0 }) => ({
      name,
      calls,
      waitTime: `${waitTime}s`,
      cpuUsage: { query: 'simulated' },
      ...(name === 'customer' && typed),
    })),
  });
  const application = new RequestLevelApplication(seed);
  const asked = Array(3).fill([1, customers, 1, 1]);
  let [memory, shown, minute] = [freshMemory(), undefined, []];
  const decisions = [];
  for (let now = 15; now <= 60 * minutes; now += 15) {
    const ready = RIDES.map((_, index) => Math.min(...asked.slice(-3).map((counts) => counts[index])));
    const tiers = RIDES.map((tier, index) => ({ ...tier, readyReplicas: ready[index] }));
    application.advance(15, rateAt(now / 60), tiers);
    minute.push(application.totals.map((totals) => ({ ...totals })));
    if (now % 60 === 0) [shown, minute] = [minute, []];
    if (!shown) continue;
    const sum = (index, field) => shown.reduce((total, step) => total + step[index][field], 0);
    const seen = RIDES.map((_, index) => ({
      replicas: asked.at(-1)[index],
      readyReplicas: ready[index],
      arrivalRate: sum(index, 'calls') / 60,
      cpuUsage: sum(index, 'cpuTime') / 60,
      responseTime: sum(index, 'time') / sum(index, 'calls'),
      cores: 1,
      cost: 1,
    }));
    const { arrivalRate, responseTime } = seen[0];
    const next = decide(spec, { arrivalRate, responseTime, tiers: seen, applied: true }, memory, now);
    memory = next.memory;
    asked.push(next.decision.tiers.map((tier) => tier.desiredReplicas));
    if (now % 60 === 0) decisions.push(next.decision);
  }
  return decisions;
}
