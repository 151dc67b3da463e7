/** Random incidents, each of which befalls a random application that has been running on counts set by hand. */
import { seeded, type Random } from '../../testbed/random.js';
import type { Story } from '../../testbed/world/play.js';
import { bestCounts } from '../../testbed/world/steady.js';
import type { World } from '../../testbed/world/world.js';
import {
  between,
  oneOf,
  randomApplication,
  randomClients,
  randomInstruments,
  spread,
  wrongManifest,
} from './applications.js';

const MINUTES = 90;

/** Sets the world as it is while the incident is on, and while it is off. `since` is the minutes since it began. */
type Incident = (world: World, on: boolean, since: number) => void;

interface Setting {
  readonly random: Random;
  /** The service that it befalls, if it befalls one. */
  readonly victim: number;
  readonly before: Story['services'][number];
}

const INCIDENTS: Record<string, (setting: Setting) => Incident> = {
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

export const KINDS: readonly string[] = Object.keys(INCIDENTS);

/** The same seed gives the same story. The hand-set counts are from 1.2 to 3 times what the load's peak needs. */
export function randomStory(seed: number): Story & { kind: string } {
  const random = seeded(seed);
  const application = randomApplication(random);
  const { services, rate, sla } = application;
  const [swing, period] = [oneOf(random, [0, 0.1, 0.25]), between(random, 40, 200)];
  const spare = spread(random, 1.2, 3);
  const atPeak = bestCounts(services, rate * (1 + swing), sla) ?? application.best.map((count) => count * (1 + swing));
  const replicas = atPeak.map((count) => Math.ceil(count * spare));
  const kind = KINDS[seed % KINDS.length]!;
  const victim = Math.floor(random() * services.length);
  const incident = INCIDENTS[kind]!({ random, victim, before: services[victim]! });
  const [start, length] = [Math.round(between(random, 10, 45)), spread(random, 2, 25)];
  return {
    kind,
    seed,
    services,
    replicas,
    rate,
    minutes: MINUTES,
    manifest: wrongManifest(random, application),
    clients: randomClients(random),
    instruments: randomInstruments(random),
    restarts: random() < 0.3 ? [Math.round(start + between(random, -3, length))] : [],
    events(world, minute) {
      world.conditions.rate = rate * (1 + swing * Math.sin((2 * Math.PI * minute) / period));
      incident(world, minute >= start && minute < start + length, minute - start);
    },
  };
}
