/** Random incidents, each of which befalls a random application that has been running on counts set by hand. */
import { seeded } from '../../testbed/random.js';
import type { Story } from '../../testbed/world/play.js';
import { bestCounts } from '../../testbed/world/steady.js';
import {
  between,
  oneOf,
  randomApplication,
  randomClients,
  randomInstruments,
  spread,
  wrongManifest,
} from './applications.js';
import { PLAIN } from './incidents.js';

const MINUTES = 90;

const KINDS = Object.keys(PLAIN);

export interface IncidentStory extends Story {
  readonly kind: string;
  /** The minutes at which the incident begins and ends. */
  readonly start: number;
  readonly end: number;
}

/** The same seed gives the same story. The hand-set counts are from 1.2 to 3 times what the load's peak needs. */
export function randomStory(seed: number): IncidentStory {
  const random = seeded(seed);
  const application = randomApplication(random);
  const { services, rate, sla } = application;
  const [swing, period] = [oneOf(random, [0, 0.1, 0.25]), between(random, 40, 200)];
  const spare = spread(random, 1.2, 3);
  const atPeak = bestCounts(services, rate * (1 + swing), sla) ?? application.best.map((count) => count * (1 + swing));
  const replicas = atPeak.map((count) => Math.ceil(count * spare));
  const kind = KINDS[seed % KINDS.length]!;
  const victim = Math.floor(random() * services.length);
  const incident = PLAIN[kind]!({ random, victim, before: services[victim]!, handSet: replicas[victim]! });
  const [start, length] = [Math.round(between(random, 10, 45)), spread(random, 2, 25)];
  return {
    kind,
    start,
    end: start + length,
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
