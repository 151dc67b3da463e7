/** How near to the best cost a healthy application comes, when nothing is typed but its SLA and who calls whom. */
import { seeded } from '../../testbed/random.js';
import { mean } from '../statistics.js';
import { play, type Entrant, type Story } from '../../testbed/world/play.js';
import { bestCounts } from '../../testbed/world/steady.js';
import { between, callsOf, randomApplication, randomClients } from './applications.js';

/** An informed controller knows the truth and the rate, and keeps this much in hand for noise. */
const HEADROOM = 1.05;
/** As `init` writes it. */
const LEAST_REPLICAS = 2;
const SWING = 0.15;
const SETTLED_MINUTES = 10;
const UNSCORED_MINUTES = 10;

export interface Settling {
  /** Of the last minutes, against the informed controller's. */
  readonly cost: number;
  /** The share of minutes in the SLA, after the first few. */
  readonly attainment: number;
}

/** It starts on `spare` times the replicas that it needs, under a slow wave of traffic. */
export function settlingStory(
  seed: number,
  spare: number,
  minutes: number,
): Story & { sla: number; rateAt: (minute: number) => number } {
  const random = seeded(seed);
  const { services, rate, sla } = randomApplication(random);
  const period = between(random, 60, 200);
  const rateAt = (minute: number): number => rate * (1 + SWING * Math.sin((2 * Math.PI * minute) / period));
  const tiers = services.map(({ name, cores, cost }, index) => ({
    name,
    cores,
    cost,
    calls: callsOf(services, index),
    cpuUsage: { query: 'simulated' },
    minReplicas: LEAST_REPLICAS,
    maxReplicas: 1000,
  }));
  return {
    seed,
    services,
    rate,
    sla,
    rateAt,
    minutes,
    replicas: bestCounts(services, rate, sla, LEAST_REPLICAS)!.map((count) => Math.ceil(count * spare)),
    manifest: { sla: { responseTime: `${sla}s` }, arrivalRate: { query: 'simulated' }, tiers },
    clients: randomClients(random),
    instruments: { counts: 'finished', cpu: true, time: true, errors: true, tiers: true, lag: 15, noise: 0.02 },
    events: ({ conditions }, minute) => (conditions.rate = rateAt(minute)),
  };
}

export function settle(seed: number, spare: number, minutes: number, entrant: Entrant): Settling {
  const story = settlingStory(seed, spare, minutes);
  const { services, sla, rateAt } = story;
  const frames = play(story, entrant);
  const last = frames.filter(({ minute }) => minute > minutes - SETTLED_MINUTES && minute % 2 === 0);
  const informed = last.map(({ minute }) =>
    bestCounts(services, HEADROOM * rateAt(minute), sla, LEAST_REPLICAS)!.reduce(
      (sum, count, index) => sum + count * services[index]!.cost,
      0,
    ),
  );
  const missed = new Set(frames.filter((frame) => frame.missed).map(({ minute }) => Math.ceil(minute)));
  return {
    cost: mean(last.map(({ cost }) => cost)) / mean(informed),
    attainment: 1 - [...missed].filter((minute) => minute > UNSCORED_MINUTES).length / (minutes - UNSCORED_MINUTES),
  };
}
