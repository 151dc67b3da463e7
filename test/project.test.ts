import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { generatedFiles } from '../scripts/generated.js';
import { tierAllocationSchema } from '../src/api/resource.js';
import { configSchema } from '../src/prometheus/config.js';
import { documentedObjects, PAGES } from './support/documents.js';

const read = (file) => readFileSync(file, 'utf8');

it.each(Object.entries(generatedFiles()).map(([file, content]) => ({ file, content })))(
  '$file is as `npm run generate` writes it',
  ({ file, content }) => {
    expect(read(file)).toBe(content);
  },
);

it('every field of the CRD has a description', () => {
  const bare = (schema, path) =>
    Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, field]) => [
      ...(field.description ? [] : [`${path}.${name}`]),
      ...bare(field, `${path}.${name}`),
    ]);
  const { spec, status } = parse(read('crds/tierallocations.tierscale.dev.yaml')).spec.versions[0].schema
    .openAPIV3Schema.properties;
  expect(bare({ properties: { spec, status } }, '')).toEqual([]);
});

it('the package and the chart have one version', () => {
  expect(parse(read('deploy/chart/Chart.yaml')).appVersion).toBe(JSON.parse(read('package.json')).version);
});

it('the packages that the project is built on stay in package.json', () => {
  const { dependencies, devDependencies } = JSON.parse(read('package.json'));
  expect(Object.keys(dependencies)).toEqual(
    expect.arrayContaining(['@kubernetes/client-node', 'prom-client', 'zod', 'pino']),
  );
  expect(devDependencies).toHaveProperty('vitest');
});

it('every manifest and config file in the docs and the examples is valid', () => {
  const objects = documentedObjects();
  const resources = objects.filter(({ value }) => value.kind === 'TierAllocation');
  const configs = objects.filter(({ title }) => title === 'config.yaml');
  expect([resources.length > 3, configs.length > 0]).toEqual([true, true]);
  for (const { file, value } of resources) expect(tierAllocationSchema.safeParse(value).error, file).toBeUndefined();
  for (const { file, value } of configs) expect(configSchema.safeParse(value).error, file).toBeUndefined();
});

it('every link between pages leads somewhere', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

it('the manual has every reason and every hold', () => {
  const sources = [
    'controller/4-report/conditions',
    'controller/1-observe/target-health',
    'controller/1-observe/targets',
    'kube/workload',
    'policy/types',
    'prometheus/reading',
  ];
  const words = sources.flatMap((name) =>
    [...read(`src/${name}.ts`).matchAll(/'((?:[A-Z]+[a-z]*){2,})'/g)].map(([, word]) => word),
  );
  expect(words.length).toBeGreaterThan(40);
  expect(words.filter((word) => !PAGES.map(read).join().includes(`\`${word}\``))).toEqual([]);
});
