import fc from 'fast-check';
import { expect, it } from 'vitest';
import { shopTiers } from '../policy/driver.js';
import { effort } from '../support/effort.js';
import { checkStatus, conditionOf } from '../support/status.js';
import { World } from './world.js';

const RUNS = effort(30, 2000);
const DELAY = 120;
const INTERVAL = 15;
const tier = fc.constantFrom('web', 'app', 'db');
const toggle = (set, name) => set.delete(name) || set.add(name);

/** Each is followed by at least an interval, so that there is no fault too brief for the controller to see. */
const HAPPENINGS = {
  load: [fc.oneof(fc.integer({ min: 0, max: 3000 }), fc.constant(0)), (world, rate) => world.setRate(rate)],
  outage: [fc.constantFrom('NoData', 'Timeout', 'NotANumber'), (world, reason) => world.setRate(reason)],
  restart: [fc.constant(0), (world) => world.restart()],
  mode: [fc.constantFrom('Auto', 'Auto', 'Recommend'), (world, mode) => world.edit({ mode })],
  pause: [fc.constantFrom(true, false, false), (world, paused) => world.edit({}, paused)],
  api: [fc.constantFrom(0, 409, 429, 500, undefined, undefined), (world, status) => (world.cluster.failure = status)],
  autoscaler: [
    fc.constantFrom([], [], ['HorizontalPodAutoscaler/app'], undefined),
    (world, names) => (world.cluster.autoscalers = names),
  ],
  missing: [tier, (world, name) => toggle(world.cluster.missing, name)],
  byHand: [fc.tuple(tier, fc.integer({ min: 0, max: 90 })), (world, [name, count]) => (world.replicas[name] = count)],
  bounds: [
    fc.tuple(tier, fc.integer({ min: 1, max: 10 }), fc.integer({ min: 10, max: 80 })),
    (world, [name, minReplicas, maxReplicas]) =>
      world.edit({ tiers: shopTiers({ [name]: { minReplicas, maxReplicas, fallbackReplicas: 20 } }) }),
  ],
};

const step = fc.record({
  happening: fc.oneof(
    ...Object.entries(HAPPENINGS).map(([name, [value]]) => ({
      weight: name === 'load' ? 6 : 1,
      arbitrary: fc.tuple(fc.constant(name), value),
    })),
  ),
  seconds: fc.integer({ min: 2 * INTERVAL, max: 200 }),
});

function checkScaleWrite(world, name, from, to) {
  const { resource, autoscalers, missing } = world.cluster;
  const { minReplicas, maxReplicas, serviceDemand, visits } = resource.spec.tiers.find((each) => each.name === name);
  expect([resource.spec.mode, resource.paused, autoscalers]).toEqual(['Auto', false, []]);
  expect(from > 0 && to !== from && to >= minReplicas && to <= maxReplicas).toBe(true);
  if (to > from || to === maxReplicas) return false;

  expect(missing.size).toBe(0);
  // The delay runs from a reading, which may come up to an interval before the first sight of a change.
  for (let age = 0; age <= DELAY - INTERVAL; age += 5) {
    const rate = world.rateAt(world.clock.now() - age);
    if (typeof rate !== 'number' || rate * visits * serviceDemand >= to)
      expect.fail(`${name} shrank to ${to}, ${age}s after ${rate}`);
  }
  return true;
}

it('holds its invariants through random sequences of load, faults and restarts', async () => {
  let shrinks = 0;
  const property = fc.asyncProperty(
    fc.constantFrom('Auto', '0%', '20%'),
    fc.array(step, { minLength: 4, maxLength: 14 }),
    async (headroom, steps) => {
      const world = new World({ scaling: { headroom, scaleDownDelay: `${DELAY}s`, fallbackAfter: '1m' } });
      const violations = [];
      world.onScale = (...write) => {
        try {
          shrinks += Number(checkScaleWrite(world, ...write));
        } catch (error) {
          violations.push(error.message);
        }
      };
      for (const { happening, seconds } of steps) {
        HAPPENINGS[happening[0]][1](world, happening[1]);
        await world.run(seconds);
      }

      // Whatever has happened, it recovers once all is well.
      Object.assign(world.cluster, { failure: undefined, autoscalers: [], missing: new Set() });
      world.setRate(200);
      world.edit({ mode: 'Auto' }, false);
      await world.run(60);
      expect(violations).toEqual([]);
      expect(conditionOf(world.status, 'Ready').reason).toBe('Scaling');
      expect(world.status.tiers.map((each) => each.currentReplicas)).toEqual(world.counts);
      for (const status of world.cluster.statuses) checkStatus(status);
      expect(world.cluster.events.map(({ reason }) => reason)).not.toContain('InternalError');
    },
  );
  await fc.assert(property, { seed: 7, numRuns: RUNS });
  expect(shrinks).toBeGreaterThan(RUNS / 2);
}, 600_000);
