import { expect, it } from 'vitest';
import { checkMode } from '../../src/cli/check/mode.js';
import { queriesFor } from '../../src/prometheus/queries.js';
import { shopSpec } from '../support/builders.js';

function findingsFor(overrides) {
  const spec = shopSpec(overrides);
  return checkMode(spec, queriesFor(spec, 'shop'));
}

it.each([
  ['only a rate', {}],
  ['errors, but no time', { errorRatio: { query: 'errors' } }],
  ['a preset whose times are switched off', { metrics: { preset: 'Istio', observedResponseTime: false } }],
  [
    "only a tier's own time",
    { tiers: [{ name: 'web', serviceDemand: '5ms', observedResponseTime: { query: 'time' } }] },
  ],
])('check warns of Auto with %s', (_, overrides) => {
  expect(findingsFor(overrides)).toMatchObject([
    { level: 'warning', subject: 'the mode', fix: expect.stringContaining('observedResponseTime') },
  ]);
});

it.each([
  ['Recommend', { mode: 'Recommend' }],
  ['a query for the response time', { observedResponseTime: { query: 'time' } }],
  ['a preset', { metrics: { preset: 'Istio' } }],
])('check finds no fault with the mode, given %s', (_, overrides) => {
  expect(findingsFor(overrides)).toEqual([]);
});
