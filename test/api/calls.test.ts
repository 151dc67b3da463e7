import { expect, it } from 'vitest';
import { specSchema } from '../../src/api/spec.js';
import { shopInput, shopSpec } from '../support/builders.js';

const tier = (name, calls = [], more = {}) => ({
  name,
  serviceDemand: '1ms',
  calls: calls.map((call) => (typeof call === 'string' ? { tier: call } : call)),
  ...more,
});
const faults = (...tiers) =>
  specSchema.safeParse(shopInput({ tiers })).error?.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);

it('takes the visits from the calls, those that nobody waits for included', () => {
  const { tiers } = shopSpec({
    tiers: [
      tier('web', [{ tier: 'app', times: 2 }, 'db', { tier: 'log', async: true, times: 0.25 }]),
      tier('db'),
      tier('app', [{ tier: 'db', times: 1.5 }]),
      tier('log'),
    ],
  });
  expect(tiers.map(({ visits }) => visits)).toEqual([1, 4, 2, 0.25]);
});

it('takes empty lists of calls for a chain', () => {
  expect(shopSpec({ tiers: [tier('a'), tier('b', [], { visits: 3 })] }).tiers[1]!.visits).toBe(3);
});

it.each([
  [[tier('a', ['b']), tier('b', ['c']), tier('c', ['b'])], /^tiers.2.calls.0.tier: .*cycle: b → c → b$/],
  [[tier('a', ['a'])], /^tiers.0.calls.0.tier: .*cycle: a → a$/],
  [[tier('a', ['b', 'x']), tier('b')], /^tiers.0.calls.1.tier: a calls "x", but no tier has that name/],
  [[tier('a', ['b']), tier('b'), tier('c', ['d']), tier('d')], /^tiers.2.name: nothing calls c/],
  [[tier('a', ['b']), tier('b'), tier('c', ['c'])], /^tiers.2.name: no request reaches c/],
  [[tier('a', ['b']), tier('b', [], { visits: 2 })], /^tiers.1.visits: visits cannot be set beside calls/],
  [[tier('a', [], { cores: 2, burstCores: 1 })], /^tiers.0.burstCores: burstCores must not be below cores/],
  [[tier('a', [{ tier: 'b', times: 0 }]), tier('b')], /^tiers.0.calls.0.times: /],
])('refuses a bad graph with the field and the cause (%#)', (tiers, fault) => {
  expect(faults(...tiers)).toEqual([expect.stringMatching(fault)]);
});
