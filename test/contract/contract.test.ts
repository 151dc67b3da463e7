/** test/cluster/contract.test.ts checks the rest: metrics, routes, the chart, and commands that need a server. */
import { beforeAll, describe, expect, it } from 'vitest';
import { specSchema } from '../../src/api/spec.js';
import { statusSchema } from '../../src/api/status.js';
import { ROOT } from '../../testbed/cluster/process.js';
import { fieldsOf, leaves, lost, moments, releases } from './facts.js';
import { offlineFacts, schemasOf } from './offline.js';
import { bare, narrowings } from './schema.js';

const schemas = bare(schemasOf(ROOT));
let facts;
beforeAll(async () => void (facts = await offlineFacts(ROOT)), 120_000);

describe.each(releases())('the contract of $name', (release) => {
  it('keeps its commands, flags, JSON fields, exit statuses, exports and columns', () => {
    expect(release.offline.length).toBeGreaterThan(300);
    expect(lost(release.offline, facts)).toEqual([]);
  });

  it.each(['resource', 'values'])('keeps every field of its %s, with its default and its range', (name) => {
    expect(narrowings(release.schemas[name], schemas[name])).toEqual([]);
  });

  it('keeps a status that it stored readable, field for field', () => {
    expect(statusSchema.parse(release.stored.status)).toEqual(release.stored.status);
  });
});

it.each(moments())('what $release stored of $moment is readable, field for field', ({ spec, status }) => {
  expect(leaves(specSchema.parse(spec)).map(([path]) => path)).toEqual(
    expect.arrayContaining(leaves(spec).map(([path]) => path)),
  );
  expect(statusSchema.parse(status)).toEqual(status);
});

describe('a break is noticed', () => {
  it.each([[{ tiers: [{ price: 1 }] }], [{ tiers: [{ cost: '1' }] }], [{ tiers: { cost: 1 } }]])('in %j', (output) => {
    expect(lost(fieldsOf('plan', { tiers: [{ cost: 1 }] }), fieldsOf('plan', output))).toHaveLength(1);
  });

  it.each([
    ['.cost is gone', (tier) => delete tier.properties.cost],
    ['.cost: type', (tier) => (tier.properties.cost.type = 'integer')],
    ['.minReplicas: minimum', (tier) => (tier.properties.minReplicas.minimum = 2)],
    ['.minReplicas: default', (tier) => (tier.properties.minReplicas.default = 2)],
    ['.name: maxLength', (tier) => (tier.properties.name.maxLength = 3)],
    ['.name: enum', (tier) => (tier.properties.name.enum = ['web'])],
    [': required', (tier) => tier.required.push('cost')],
  ])('in a schema: %s', (words, change) => {
    const changed = structuredClone(schemas.resource);
    change(changed.properties.spec.properties.tiers.items);
    expect(narrowings(schemas.resource, changed)).toEqual([expect.stringContaining(`.spec.tiers[]${words}`)]);
  });
});
