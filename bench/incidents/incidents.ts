/** What can befall an application. */
import { noise, type Random } from '../../testbed/random.js';
import type { ServiceTruth } from '../../testbed/world/truth.js';
import { STEP, type World } from '../../testbed/world/world.js';
import { between, oneOf, spread } from './applications.js';

/** Sets the world as it is while the incident is on, and while it is off. `since` is the minutes since it began. */
export type Incident = (world: World, on: boolean, since: number) => void;

interface Setting {
  readonly random: Random;
  /** The service that it befalls, if it befalls one. */
  readonly victim: number;
  readonly before: ServiceTruth;
  /** The count that it started on. */
  readonly handSet: number;
}

type Incidents = Record<string, (setting: Setting) => Incident>;

/** One thing goes wrong, once. */
export const PLAIN: Incidents = {
  'nothing happens': () => () => {},
  'a dependency fails': ({ random }) => {
    const share = oneOf(random, [0.5, 0.9, 1]);
    return (world, on) => (world.conditions.failingShare = on ? share : 0);
  },
  'the caller is down': ({ random }) => {
    const left = oneOf(random, [0, 0, 0.1, 0.4]);
    return (world, on) => (world.conditions.rate *= on ? left : 1);
  },
  'the network is slow': ({ random }) => {
    const delay = spread(random, 0.3, 4);
    return (world, on) => (world.conditions.networkDelay = on ? delay : 0);
  },
  'a dependency is slow': ({ random, victim, before }) => {
    const delay = spread(random, 0.02, 1);
    return (world, on) => (world.services[victim]!.wait = before.wait + (on ? delay : 0));
  },
  'a surge': ({ random }) => {
    const [factor, rise] = [between(random, 1.2, 3), oneOf(random, [0.01, 2, 5])];
    return (world, on, since) => (world.conditions.rate *= on ? factor ** Math.min(1, since / rise) : 1);
  },
  'a slower release': ({ random, victim, before }) => {
    const factor = between(random, 1.2, 2.5);
    return (world, _on, since) => (world.services[victim]!.demand = before.demand * (since >= 0 ? factor : 1));
  },
  'a false counter reset': ({ random }) => {
    const factor = spread(random, 2, 100);
    return ({ conditions }, _on, since) =>
      (conditions.falseRate = since >= 0 && since < 0.25 ? 4 * factor * conditions.rate : 0);
  },
  'Prometheus is down': () => (world, on) => (world.conditions.metricsDown = on),
  'pods are lost': ({ random, victim }) => {
    const share = between(random, 0.2, 0.5);
    return ({ pods, now }, _on, since) =>
      since === 0 && pods[victim]!.lose(Math.floor(share * pods[victim]!.ready), now);
  },
};

/** Most of these end or change by themselves, and so invite the belief that new pods did it. */
export const MISLEADING: Incidents = {
  'a hiccup': ({ random, victim, before }) => {
    const [delay, failing, length] = [
      spread(random, 0.2, 2),
      oneOf(random, [0, 0.1, 0.3]),
      oneOf(random, [0.25, 0.5, 1]),
    ];
    return (world, _on, since) => {
      const on = since >= 0 && since < length;
      world.services[victim]!.wait = before.wait + (on ? delay : 0);
      world.conditions.failingShare = on ? failing : 0;
    };
  },
  'repeated blips': ({ random, victim, before }) => {
    const [delay, length, period] = [spread(random, 0.2, 2), oneOf(random, [0.5, 1]), between(random, 4, 9)];
    return (world, on, since) =>
      (world.services[victim]!.wait = before.wait + (on && since % period < length ? delay : 0));
  },
  "a dependency's time wanders": ({ random, victim, before }) => {
    const [delay, memory] = [spread(random, 0.05, 0.6), between(random, 60, 300)];
    const kept = Math.exp(-STEP / memory);
    let factor = 1;
    return (world, on) => {
      factor = factor ** kept * noise(random, 0.5 * Math.sqrt(1 - kept ** 2));
      world.services[victim]!.wait = before.wait + (on ? delay * factor : 0);
    };
  },
  'scrapes fail while a dependency is slow': (setting) => {
    const slow = PLAIN['a dependency is slow']!(setting);
    const [length, period] = [oneOf(setting.random, [0.25, 0.5, 1.5]), between(setting.random, 4, 9)];
    return (world, on, since) => {
      slow(world, on, since);
      world.conditions.scrapesFail = on && since % period > period - length;
    };
  },
  'a rollout is stuck': ({ random, victim }) => {
    const share = oneOf(random, [0.1, 0.25, 0.25, 0.34]);
    return ({ services }, on) =>
      Object.assign(services[victim]!, on ? { unready: share, release: 'b' } : { unready: 0, release: 'a' });
  },
  'a surge finds no new pods': (setting) => {
    const surge = PLAIN['a surge']!(setting);
    const limit = oneOf(setting.random, ['quota', 'reachable'] as const);
    return (world, on, since) => {
      surge(world, on, since);
      const truth = world.services[setting.victim]!;
      // Room for the counts that were set by hand is there, so that the comparison with them is fair.
      truth[limit] = on
        ? Math.min(truth[limit], Math.max(world.pods[setting.victim]!.ready, setting.handSet))
        : Infinity;
    };
  },
  'a flood of cheap requests': ({ random }) => {
    const factor = spread(random, 2, 20);
    return ({ conditions }, on) => (conditions.cheapRate = on ? Math.min(factor * conditions.rate, 4000) : 0);
  },
  'a release has fewer workers': ({ random, victim, before }) => {
    const workers = Math.ceil(before.workers * between(random, 0.4, 0.8));
    return ({ services }, _on, since) => since >= 0 && Object.assign(services[victim]!, { workers, release: 'b' });
  },
};

/** After these, the application needs more than it did. */
export const LASTING: readonly string[] = ['a slower release', 'a release has fewer workers'];
