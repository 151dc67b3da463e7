import { service } from '../../testbed/world/truth.js';
import { shopInput } from '../support/builders.js';

export const USUAL = [9, 37, 23];
export const SEEN = { counts: 'finished', cpu: true, time: true, errors: false, tiers: false, lag: 0, noise: 0.01 };
export const PRESET = { ...SEEN, errors: true, tiers: true, lag: 15 };
export const OPEN = { thinkTime: undefined, timeout: 10, retries: 0 };

/** The shop at 800 req/s on 9/37/23, or `size` times that. */
export function shop({ size = 1, truth = {}, scaling = {}, ...story } = {}) {
  const tiers = shopInput().tiers.map((tier) => ({ ...tier, minReplicas: 2, maxReplicas: Math.max(100, 100 * size) }));
  return {
    services: [
      service('web', 0.005, truth),
      service('app', 0.025, { caller: 0, cost: 2, ...truth }),
      service('db', 0.006, { caller: 1, times: 3, cost: 6, ...truth }),
    ],
    replicas: USUAL.map((count) => Math.ceil(count * size)),
    manifest: shopInput({ tiers, scaling }),
    rate: 800 * size,
    clients: OPEN,
    instruments: SEEN,
    minutes: 60,
    seed: 1,
    ...story,
  };
}

/** Services whose manifest gives nothing but their names, and what `declared` adds. */
export function application(services, sla, declared, story) {
  const tiers = services.map(({ name }, index) => ({ name, serviceDemand: '1ms', ...declared[index] }));
  const manifest = shopInput({ sla: { responseTime: sla }, tiers });
  return { services, manifest, clients: OPEN, instruments: SEEN, minutes: 60, seed: 1, ...story };
}

/** Sets a condition of the world from one minute until another. */
export function during(from, until, name, value) {
  let usual;
  return ({ conditions }, minute) => {
    usual ??= conditions[name];
    conditions[name] = minute >= from && minute < until ? value : usual;
  };
}

export const between = (frames, from, until = Infinity) =>
  frames.filter(({ minute }) => minute > from && minute <= until);
export const at = (frames, minute) => frames.find((frame) => frame.minute === minute);
export const fewest = (frames) =>
  frames[0].counts.map((_, tier) => Math.min(...frames.map(({ counts }) => counts[tier])));
export const most = (frames) =>
  frames[0].counts.map((_, tier) => Math.max(...frames.map(({ counts }) => counts[tier])));
export const meanCost = (frames) => frames.reduce((sum, { cost }) => sum + cost, 0) / frames.length;
export const holds = ({ decision }) => decision.tiers.map(({ heldBy }) => heldBy);

/** web calls api, with an SLA of 200ms, a preset's signals and no demands typed. */
export function twoTiers({ api = {}, more = [], sla = { responseTime: '200ms' }, scaling = {}, ...story }) {
  const services = [service('web', 0.005), service('api', 0.02, { caller: 0, wait: 0.03, ...api }), ...more];
  const tiers = services.map(({ name }, index) => ({
    name,
    cpuUsage: { query: 'cpu' },
    calls: services.filter(({ caller }) => caller === index).map(({ name: tier, times }) => ({ tier, times })),
  }));
  const manifest = shopInput({ sla, tiers, scaling });
  return { services, manifest, clients: OPEN, instruments: PRESET, minutes: 90, seed: 1, ...story };
}

/** Adds to a service's wait what `extra` gives for each minute. */
export function slowed(tier, extra) {
  let usual;
  return ({ services }, minute) => {
    usual ??= services[tier].wait;
    services[tier].wait = usual + Number(extra(minute));
  };
}

export const together =
  (...events) =>
  (world, minute) =>
    events.forEach((event) => event(world, minute));

/** All that tierscale says in these frames. */
export const words = (frames) =>
  frames
    .flatMap(({ decision }) => [
      decision.effectiveness?.message,
      ...decision.tiers.flatMap((tier) => [tier.why, tier.heldBecause]),
    ])
    .filter(Boolean)
    .join('\n');
