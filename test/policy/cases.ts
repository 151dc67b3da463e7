/** Situations in which more replicas do no good, or do harm. Each comes in any size. */
import { noise, seeded } from '../../testbed/random.js';
import { service } from '../../testbed/world/truth.js';
import { during, PRESET, shop, slowed, together, twoTiers } from './stories.js';

const scaled = (counts, size) => counts.map((count) => Math.ceil(count * size));

export const connectionLimit = ({ size = 1, seed = 1, hiccups = [30] } = {}) => {
  const on = (minute) => hiccups.some((start) => minute >= start && minute < start + 0.5);
  const failing = ({ conditions }, minute) => (conditions.failingShare = on(minute) ? 0.1 : 0);
  const events = together(
    slowed(1, (minute) => on(minute) && 0.47),
    failing,
  );
  return twoTiers({
    rate: 300 * size,
    replicas: scaled([3, 8], size),
    api: { connections: Math.ceil(9 * size) },
    events,
    seed,
  });
};

export const contention = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    rate: 200 * size,
    replicas: scaled([2, 6], size),
    api: { contention: { above: 8 * size, wait: 0.04 / size } },
    events: slowed(1, (minute) => minute >= 30 && minute < 35 && 0.47),
    seed,
  });

export const blips = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    rate: 200 * size,
    replicas: scaled([2, 6], size),
    events: slowed(1, (minute) => minute >= 20 && minute < 80 && minute % 5 < 1 && 0.47),
    minutes: 120,
    seed,
  });

export const wandering = ({ size = 1, seed = 1, around = 0.4 } = {}) => {
  const random = seeded(seed);
  let factor = 1;
  const events = slowed(1, (minute) => {
    factor = factor ** 0.97 * noise(random, 0.12);
    return minute >= 20 && minute < 140 && around * factor;
  });
  return twoTiers({ rate: 200 * size, replicas: scaled([2, 6], size), events, minutes: 170, seed });
};

export const realNeed = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    rate: 400 * size,
    replicas: scaled([3, 11], size),
    events: slowed(1, (minute) => minute >= 30 && 0.12),
    seed,
  });

export const morning = ({ size = 1, seed = 1, blip = 0.5 } = {}) => {
  const ramp = ({ conditions }, minute) =>
    (conditions.rate = size * (80 + 570 * Math.min(1, Math.max(0, minute - 40) / 90)));
  const events = together(ramp, during(50, 50.5, 'networkDelay', blip));
  return shop({
    size,
    rate: 80 * size,
    replicas: scaled([2, 5, 3], size),
    instruments: PRESET,
    events,
    minutes: 160,
    seed,
  });
};

export const pinnedConnections = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    rate: 430 * size,
    replicas: scaled([5, 11], size),
    api: { reachable: Math.ceil(11 * size) },
    events: ({ conditions }, minute) => (conditions.rate = 430 * size * (1 + 0.3 * Math.sin(minute / 10))),
    minutes: 240,
    seed,
  });

export const scrapeGaps = ({ size = 1, seed = 1 } = {}) => {
  const gaps = ({ conditions }, minute) => (conditions.scrapesFail = minute >= 32 && minute % 4 < 0.5);
  const events = together(
    slowed(1, (minute) => minute >= 20 && 0.47),
    gaps,
  );
  return twoTiers({ rate: 400 * size, replicas: scaled([3, 11], size), events, minutes: 49, seed });
};

export const stuckRollout = ({ size = 1, seed = 1 } = {}) =>
  shop({
    size,
    truth: { release: 'a' },
    instruments: PRESET,
    seed,
    events({ services, conditions }, minute) {
      if (minute === 20) Object.assign(services[1], { unready: 0.25, release: 'b' });
      conditions.rate = 800 * size * (1 + Math.max(0, minute - 20) / 100);
    },
  });

export const fullCluster = ({ size = 1, seed = 1 } = {}) =>
  shop({
    size,
    instruments: PRESET,
    seed,
    events({ services, conditions }, minute) {
      services[1].quota = 40 * size;
      conditions.rate = size * (minute < 20 ? 800 : minute < 35 ? 1800 : 400);
    },
  });

export const quietTier = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    more: [service('export', 0.05, { caller: 1, times: 0.001 })],
    rate: 600 * size,
    replicas: [...scaled([5, 16], size), 2],
    events: ({ conditions }, minute) => (conditions.rate = size * Math.max(150, 600 - 7 * minute)),
    seed,
  });

export const trickle = ({ rate = 0.3, pods = 2, seed = 1, ...story } = {}) =>
  twoTiers({
    rate,
    replicas: [pods, pods],
    sla: { responseTime: '330ms', percentile: 99 },
    instruments: { ...PRESET, sparse: true },
    minutes: 360,
    seed,
    ...story,
  });

export const coldPods = ({ size = 1, seed = 1, minutes = 1440 } = {}) =>
  shop({
    size,
    truth: { cold: { factor: 3, fading: 180 } },
    instruments: PRESET,
    events: ({ conditions }, minute) =>
      (conditions.rate = size * (500 + 300 * Math.cos((2 * Math.PI * minute) / 1440))),
    minutes,
    seed,
  });

export const flood = ({ size = 1, seed = 1, lasts = 30 } = {}) =>
  twoTiers({
    rate: 300 * size,
    replicas: scaled([3, 8], size),
    events: during(20, 20 + lasts, 'cheapRate', 4000 * size),
    seed,
  });

export const lock = ({ size = 1, seed = 1 } = {}) =>
  twoTiers({
    more: [service('search', 0.004, { caller: 0, wait: 0.02 })],
    rate: 300 * size,
    replicas: scaled([3, 9, 2], size),
    seed,
    // However many pods there are, they share one lock.
    events: ({ services, pods }, minute) => minute === 20 && (services[1].reachable = Math.floor(pods[1].ready * 0.6)),
  });
