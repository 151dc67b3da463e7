import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { z } from 'zod';
import { readYaml } from '../../src/text/yaml.js';
import { readManifest } from '../../src/what-if/manifest.js';
import { manifest, shopInput, shopSpec } from '../support/builders.js';
import { folder, refusal, saved } from '../support/files.js';

const shop = stringify(manifest());
const named = (name, namespace) => manifest(shopInput(), { name, namespace });
const read = (content, name) => readManifest({ filename: saved('shop.yaml', content), name });

describe('a manifest reads the same', () => {
  test.each(
    Object.entries({
      'with a byte-order mark and CRLF': `\uFEFF${shop.replaceAll('\n', '\r\n')}`,
      'in UTF-16': Buffer.from(`\uFEFF${shop}`, 'utf16le'),
      'in big-endian UTF-16 with no mark': Buffer.from(shop, 'utf16le').swap16(),
      'as JSON': JSON.stringify(manifest(), null, '\t'),
      'among other kinds and empty documents': `---\nkind: Service\n---\n# nothing\n---\n${shop}---\n- 1\n`,
      'in a List': stringify({ kind: 'List', items: [{ kind: 'Service' }, null, manifest()] }),
      'with a merge key': shop.replace('cost: 2', '<<: { cost: 2 }'),
    }),
  )('%s', async (_, content) => {
    expect((await read(content)).resource.spec).toEqual(shopSpec());
  });
});

describe('a bad manifest is refused with its cause', () => {
  const laughs = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`).join('\n');

  test.each(
    [
      [
        shop.replace('responseTime', 'responsTime'),
        'shop.yaml:7: spec.sla.responsTime: unknown field: did you mean "responseTime"?',
      ],
      [shop.replace('cost: 2', 'colour: red'), /spec.tiers\[1\].colour: unknown field: .*known here: name, /],
      [shop.replace('cost: 2', 'cost: "2"'), /:15: .*must be a number, not "2": remove the quotes/],
      [shop.replace('cost: 2', 'cost:'), /cost: has no value/],
      [shop.replace('cost: 2', 'minReplicas: 1.5'), /must be a whole number, not 1.5/],
      [shop.replace('visits: 3', 'visits: 0'), /visits: must be above 0/],
      [`${shop}  mode: auto\n`, /must be one of Auto, Recommend, not "auto"/],
      [`${shop}  "\\e[2J": 1\n`, /spec\.\\u001b\[2J: unknown field/],
      [shop.replace('  sla', '\tsla'), /:6: not valid YAML: .*indent with spaces/],
      [`${shop}spec: {}\n`, /:20: not valid YAML: .*remove one of the two/],
      [shop.replace('TierAllocation', 'TierAlocation'), /:2: kind: .*did you mean "TierAllocation"/],
      ['kind: Service', /no object with "kind: TierAllocation", only "Service"/],
      [`a0: &a0 x\n${laughs}`, /cannot expand this document: Excessive alias count/],
      ['['.repeat(20_000), /not valid YAML/],
      [' \n', /is empty/],
      ['# nothing', /holds no YAML document/],
      [Buffer.from(`${shop}# café`, 'latin1'), /:20: a character is not valid UTF-8/],
      [gzipSync(shop), /is compressed/],
      ['#'.repeat(8 * 2 ** 20 + 1), /larger than the limit of 8 MiB/],
    ].map(([content, message]) => ({ content, message })),
  )('$message', async ({ content, message }) => {
    expect(await refusal(read(content))).toMatch(message);
  });

  test('all faults are listed at once, by line, and a misspelling counts once', async () => {
    const content = shop.replace('visits', 'vists').replace('25ms', '25').replace('responseTime', 'responsetime');
    expect((await refusal(read(content))).split('\n')).toEqual([
      '3 faults',
      expect.stringContaining('shop.yaml:7: spec.sla.responsetime'),
      expect.stringContaining('shop.yaml:14: spec.tiers[1].serviceDemand: must be a duration'),
      expect.stringContaining('shop.yaml:18: spec.tiers[2].vists'),
    ]);
  });

  test('a fault inside a List has its own line', async () => {
    const list = stringify({ kind: 'List', items: [manifest()] }).replace('25ms', '25');
    expect(await refusal(read(list))).toMatch('shop.yaml:16: spec.tiers[1].serviceDemand');
  });

  test('a missing file and a folder are told apart', async () => {
    expect(await refusal(readManifest({ filename: `${folder}/none` }))).toMatch('no such file');
    expect(await refusal(readManifest({ filename: folder }))).toMatch('it is a folder');
  });
});

test('one of several TierAllocations is chosen by name, with its namespace if need be', async () => {
  const content = [named('shop', 'eu'), named('shop', 'us'), named('workshop')].map((o) => stringify(o)).join('---\n');
  expect(await refusal(read(content))).toMatch('3 TierAllocations ("eu/shop", "us/shop", "workshop"): choose one');
  expect(await refusal(read(content, 'shop'))).toMatch('2 TierAllocations');
  expect(await refusal(read(content, 'blog'))).toMatch('no TierAllocation named "blog"');
  expect((await read(content, 'us/shop')).resource.metadata.namespace).toBe('us');
  expect((await read(content, 'workshop')).resource.metadata.name).toBe('workshop');
});

test('any file of one document can be read against a schema', async () => {
  const schema = z.strictObject({ url: z.string() });
  expect(await readYaml(saved('config.yaml', 'url: a'), schema)).toEqual({ url: 'a' });
  expect(await refusal(readYaml(saved('config.yaml', 'url: a\n---\nurl: b'), schema))).toMatch(':3: a second document');
});
