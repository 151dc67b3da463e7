import { describe, expect, it } from 'vitest';
import { minutesMissed, play } from '../../testbed/world/play.js';
import { bestCounts } from '../../testbed/world/steady.js';
import { service } from '../../testbed/world/truth.js';
import { effort } from '../support/effort.js';
import { scaleRides } from './rides.js';

const SEEDS = effort([1], [1, 2, 3, 4, 5, 6]);
const learned = (decision, tier) => decision.learned.estimate.pools.learned[tier];

/** `web` calls `api`, whose load doubles over ten minutes. Its times are noisy, and move once a minute. */
function noisyStory({ rate, wait, workers, hidesQueue, typed = workers, seed }) {
  const services = [
    service('web', 0.001),
    service('api', 0.001, { caller: 0, wait, workers, hidesQueue, burstiness: 0.6 }),
  ];
  const sla = 2 * wait;
  const tiers = [
    { name: 'web', calls: [{ tier: 'api' }] },
    { name: 'api', waitTime: `${wait}s`, concurrency: typed },
  ].map((tier) => ({ ...tier, cpuUsage: { query: 'simulated' }, maxReplicas: 500 }));
  let shown;
  return {
    seed,
    services,
    rate,
    sla,
    minutes: 45,
    replicas: bestCounts(services, 1.2 * rate, sla),
    manifest: { sla: { responseTime: `${sla}s` }, arrivalRate: { query: 'simulated' }, tiers },
    clients: { thinkTime: undefined, timeout: 10, retries: 0 },
    instruments: {
      counts: 'finished',
      cpu: true,
      time: true,
      errors: true,
      tiers: true,
      lag: 15,
      noise: 0.05,
      spread: 2,
    },
    events: ({ conditions }, minute) => (conditions.rate = rate * Math.min(2, Math.max(1, minute / 10))),
    queries: (seen, minute) => {
      if (!shown || minute % 1 === 0) shown = seen;
      const timed = seen.tiers.map((tier, index) => ({ ...tier, responseTime: shown.tiers[index].responseTime }));
      return { ...seen, responseTime: shown.responseTime, tiers: timed };
    },
  };
}

describe('under noisy times', () => {
  it.each([
    { rate: 8, wait: 0.24, workers: 1, hidesQueue: false },
    { rate: 3, wait: 0.6, workers: 1, hidesQueue: false },
    { rate: 30, wait: 0.3, workers: 2, hidesQueue: true },
    { rate: 200, wait: 0.1, workers: 4, hidesQueue: false },
  ])('a limit that is right is kept: $workers workers at $rate req/s', (application) => {
    for (const seed of SEEDS) {
      const frames = play(noisyStory({ ...application, seed }));
      const believed = frames.flatMap(({ decision }) => learned(decision, 1) ?? []);
      expect(new Set(believed.map(({ workers }) => workers))).toEqual(new Set([application.workers]));
      expect(believed.at(-1).waitTime / application.wait).toSatisfy((share) => share > 0.85 && share < 1.15);
    }
  });

  it('a limit that is not there is given up', () => {
    for (const seed of SEEDS) {
      const frames = play(noisyStory({ rate: 100, wait: 0.2, workers: Infinity, typed: 1, seed }));
      // It has 40 calls in flight, which would take over 40 pods of the one worker that is typed.
      expect(frames.at(-1).decision.tiers[1].modelReplicas).toBeLessThanOrEqual(3);
      expect(minutesMissed(frames)).toBe(0);
    }
  });
});

it("keeps the workers of an entry point that has no caller to show their queue, where its time is the users' too", () => {
  const story = noisyStory({ rate: 30, wait: 0.3, workers: 2, hidesQueue: true, seed: 1 });
  const frames = play({
    ...story,
    services: [{ ...story.services[1], caller: undefined }],
    replicas: story.replicas.slice(1),
    manifest: { ...story.manifest, tiers: story.manifest.tiers.slice(1) },
    queries: (seen) => ({ ...seen, responseTime: seen.tiers[0].responseTime }),
  });
  expect(learned(frames.at(-1).decision, 0)).toMatchObject({ workers: 2, hidden: true });
});

it("keeps HotROD's lock as the load doubles, request by request, and wants the pods that it needs", () => {
  for (const seed of effort([9], [1, 2, 3, 4, 5, 9])) {
    const decisions = scaleRides((minute) => (minute < 8 ? 8 : 16), 30, seed, { concurrency: 1 }, 5);
    expect(new Set(decisions.map((decision) => learned(decision, 1)?.workers ?? 1))).toEqual(new Set([1]));
    expect(learned(decisions.at(-1), 1).waitTime).toBeCloseTo(0.24, 1.7);
    // Six serve 16 req/s, and it plans for about 19.
    expect(decisions.at(-1).tiers[1].modelReplicas).toBeOneOf([6, 7, 8]);
  }
});
