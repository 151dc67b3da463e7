/** Random stories with every kind of incident, in applications that have awkward traits as well. */
import type { SpecInput } from '../../src/api/spec.js';
import { seeded, type Random } from '../../testbed/random.js';
import { bestCounts } from '../../testbed/world/steady.js';
import { service, tailFactor, type ServiceTruth } from '../../testbed/world/truth.js';
import {
  between,
  oneOf,
  randomApplication,
  randomClients,
  randomInstruments,
  spread,
  wrongManifest,
} from './applications.js';
import { MISLEADING, PLAIN } from './incidents.js';
import { MINUTES_AFTER } from './score.js';
import type { IncidentStory } from './stories.js';

const INCIDENTS = { ...PLAIN, ...MISLEADING };
const KINDS = Object.keys(INCIDENTS);

/** The share of stories that have each. */
const TRAITS = {
  'a connection limit': 0.12,
  contention: 0.12,
  'cold pods': 0.15,
  'uneven balancing': 0.2,
  'a quiet tier': 0.15,
  'very low traffic': 0.06,
  'a percentile SLA': 0.2,
  'a whole day': 0.02,
};
export type Trait = keyof typeof TRAITS;

const DAY = 1440;

export interface WideStory extends IncidentStory {
  readonly traits: readonly Trait[];
}

/** With `calm`, it is the same story without its incident. */
export function wideStory(seed: number, calm: boolean = false): WideStory {
  const random = seeded(seed);
  const traits = (Object.keys(TRAITS) as Trait[]).filter((trait) => random() < TRAITS[trait]);
  const has = (trait: Trait): boolean => traits.includes(trait);
  const application = randomApplication(random);
  const rate = has('very low traffic') ? spread(random, 0.1, 3) : application.rate;
  const victim = Math.floor(random() * application.services.length);

  const [swing, period] = [oneOf(random, [0, 0.1, 0.25]), between(random, 40, 200)];
  // A day begins at its peak, and is a fifth of that at night.
  const rateAt = (minute: number): number =>
    has('a whole day')
      ? rate * (1 + swing) * (0.6 + 0.4 * Math.cos((2 * Math.PI * minute) / DAY))
      : rate * (1 + swing * Math.sin((2 * Math.PI * minute) / period));

  let services = withTraits(random, application.services, has);
  const spare = spread(random, 1.2, 3);
  const atPeak =
    bestCounts(services, rate * (1 + swing), application.sla) ??
    services.map((_, index) => 2 * (application.best[index] ?? 1));
  const replicas = atPeak.map((count) => Math.ceil(count * spare));
  services = services.with(victim, withHarm(random, services[victim]!, replicas[victim]!, application.sla, has));

  const percentile = has('a percentile SLA') ? oneOf(random, [90, 95, 99]) : undefined;
  const instruments = {
    ...randomInstruments(random),
    spread: between(random, 0.4, 1),
    sparse: has('very low traffic'),
  };
  // Pods that fail quickly can be told only by their errors.
  if (has('a connection limit')) instruments.errors = true;
  const sla = Number((application.sla * tailFactor(instruments, percentile)).toPrecision(3));
  let manifest: SpecInput = wrongManifest(random, { ...application, services });
  manifest = { ...manifest, sla: { responseTime: `${sla}s`, percentile } };
  if (instruments.cpu && random() < 0.4) manifest = withoutDemands(manifest);

  const kind = KINDS[seed % KINDS.length]!;
  const clients = randomClients(random);
  const start = Math.round(between(random, 10, has('a whole day') ? DAY - 2 * MINUTES_AFTER : 45));
  const end = start + spread(random, 2, kind in MISLEADING ? 60 : 25);
  const restarts = random() < 0.3 ? [Math.round(between(random, start - 3, end))] : [];
  const incident = INCIDENTS[kind]!({ random, victim, before: services[victim]!, handSet: replicas[victim]! });
  return {
    kind,
    traits,
    seed,
    services,
    replicas,
    rate: rateAt(0),
    start,
    end,
    minutes: has('a whole day') ? DAY : Math.ceil(end + MINUTES_AFTER),
    manifest,
    clients,
    instruments,
    restarts,
    events(world, minute) {
      world.conditions.rate = rateAt(minute);
      if (!calm) incident(world, minute >= start && minute < end, minute - start);
    },
  };
}

function withTraits(random: Random, services: readonly ServiceTruth[], has: (trait: Trait) => boolean): ServiceTruth[] {
  const quiet = service('quiet', spread(random, 0.001, 0.03), { caller: 0, times: spread(random, 0.0002, 0.005) });
  return [...services, ...(has('a quiet tier') ? [quiet] : [])].map((truth) => ({
    ...truth,
    release: 'a',
    imbalance: has('uneven balancing') ? between(random, 1, 1.4) : 1,
    cold:
      has('cold pods') && random() < 0.7
        ? { factor: between(random, 1.5, 3), fading: between(random, 60, 240) }
        : undefined,
  }));
}

/** The counts that were set by hand do no harm, and a few more do. */
function withHarm(
  random: Random,
  truth: ServiceTruth,
  handSet: number,
  sla: number,
  has: (trait: Trait) => boolean,
): ServiceTruth {
  const most = Math.floor(handSet * between(random, 1, 1.3));
  return {
    ...truth,
    connections: has('a connection limit') ? most : Infinity,
    contention: has('contention') ? { above: most, wait: (between(random, 0.5, 2) * sla) / most } : undefined,
  };
}

function withoutDemands(manifest: SpecInput): SpecInput {
  const tiers = manifest.tiers.map((tier) => ({ ...tier, serviceDemand: undefined, cpuUsage: { query: 'simulated' } }));
  return { ...manifest, tiers };
}
