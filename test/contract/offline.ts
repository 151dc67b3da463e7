/** The part of a built checkout's contract that needs no server. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parse } from 'yaml';
import { scratchFolder } from '../../testbed/cluster/process.js';
import { commandFacts, fieldsOf, leaves, runIn, sorted } from './facts.js';

const read = (checkout, file) => readFileSync(join(checkout, file), 'utf8');
const crdOf = (checkout) => parse(read(checkout, 'crds/tierallocations.tierscale.dev.yaml'));

export const SHOP = {
  apiVersion: 'tierscale.dev/v1alpha1',
  kind: 'TierAllocation',
  metadata: { name: 'shop' },
  spec: {
    sla: { responseTime: '150ms' },
    arrivalRate: { query: 'vector(400)' },
    tiers: [
      { name: 'web', serviceDemand: '5ms' },
      { name: 'app', serviceDemand: '25ms', cost: 2 },
    ],
  },
};

function flagsIn(command, help) {
  const entries = help.split('\nExamples:')[0].split(/\n(?= {2}-)/);
  return entries.flatMap((entry) => {
    const [, short, long, value] = /^ {2}(?:(-\w), )?(--[\w-]+)( <)?/.exec(entry) ?? [];
    if (!long) return [];
    const choices = /choices: ((?:"\w+",? ?)+)/.exec(entry.replaceAll(/\s+/g, ' '))?.[1].match(/\w+/g) ?? [];
    return [
      `${command} has ${long}${value ? ' <value>' : ''}`,
      short ? `${command} has ${short} for ${long}` : [],
      choices.map((choice) => `${command} has ${long}=${choice}`),
    ];
  });
}

async function flags(checkout) {
  const { stdout } = await runIn(checkout, ['--help']);
  const commands = /\nCommands:\n(.*?)\n\n/s.exec(stdout)[1].match(/(?<=^ {2})(?!help)\w+/gm);
  const helps = await Promise.all(commands.map((command) => runIn(checkout, [command, '--help'])));
  return [flagsIn('tierscale', stdout), commands.map((command, index) => flagsIn(command, helps[index].stdout))];
}

async function outputs(checkout) {
  const report = join(scratchFolder(), 'report.html');
  const trace = join(report, '../trace.csv');
  const rows = Array.from({ length: 40 }, (_, minute) => `7;${minute};${320 - Math.abs(minute - 20)},5`);
  writeFileSync(trace, ['other;minute;requests', ...rows].join('\n'));
  const graph = structuredClone(SHOP);
  graph.spec.tiers[0].calls = [{ tier: 'app' }];
  Object.assign(graph.spec.tiers[1], { waitTime: '10ms', concurrency: 4 });
  const run = (label, line, resource = SHOP) =>
    commandFacts(checkout, label, [...line.split(' '), '-f', '-', '-o', 'json'], JSON.stringify(resource));
  const csv = `--trace ${trace} --time-column minute --rate-column 3 --time-format minutes --decimal comma`;
  const facts = await Promise.all([
    run('plan', 'plan --name shop --rate 400'),
    run('plan, past the limits', 'plan --rate 9000'),
    run('plan, by rate', 'plan --sweep rate=1000..5000:2000'),
    run('plan, by SLA', 'plan --rate 400 --sweep sla=20ms,100ms,150ms'),
    run('plan, a graph', 'plan --rate 40 --verify', graph),
    run('simulate', `simulate --name shop ${csv} --peak-rate 100 --report ${report}`),
  ]);
  return [facts, existsSync(report) ? 'simulate: writes a report' : []];
}

async function library(checkout) {
  const { bin, exports, types } = JSON.parse(read(checkout, 'package.json'));
  const exported = await import(createRequire(join(checkout, 'package.json')).resolve('tierscale'));
  const tier = { name: 'web', arrivalRate: 400, serviceDemand: 0.005, visits: 1, cores: 1, cost: 2, minReplicas: 1 };
  const answer = (responseTime, maxReplicas, algorithm = 'Auto') => {
    try {
      const problem = { responseTime, fixedDelay: 0.001, tiers: [{ ...tier, maxReplicas }] };
      return exported.solve(problem, { algorithm, epsilon: 0.01 });
    } catch (error) {
      return Object.assign({ isSolverError: error instanceof exported.SolverError || undefined }, error);
    }
  };
  const typeNames = /export type \{(.*?)\}/s.exec(read(checkout, types))[1].match(/\w+/g);
  return [
    leaves({ bin, exports }).map(([path]) => `package.json has ${path}`),
    [...Object.keys(exported), ...typeNames].map((name) => `exports ${name}`),
    ['Auto', 'Exact', 'FPTAS', 'Rounding', 'DynamicProgram', 'Lenstra'].map((algorithm) =>
      fieldsOf(`solve, by ${algorithm}`, answer(0.02, 9, algorithm)),
    ),
    fieldsOf('solve, past the limits', answer(0.02, 2)),
    fieldsOf('solve, out of reach', answer(0.002, 9)),
    fieldsOf('solve, bad input', answer(-1, 9)),
  ];
}

function resource(checkout) {
  const { group, scope, names, versions } = crdOf(checkout).spec;
  return [
    leaves({ group, scope, names }).map(([path, value]) => `resource: ${path} is ${value}`),
    versions.map(({ name, served, subresources, additionalPrinterColumns }) => [
      `resource: ${name} is ${served ? 'served' : 'not served'}`,
      Object.keys(subresources).map((subresource) => `resource: ${name} has /${subresource}`),
      additionalPrinterColumns.map((column) => `resource: ${name} shows ${column.jsonPath} as ${column.name}`),
    ]),
  ];
}

export async function offlineFacts(checkout) {
  return sorted([await Promise.all([flags(checkout), outputs(checkout), library(checkout)]), resource(checkout)]);
}

export function schemasOf(checkout) {
  return {
    resource: crdOf(checkout).spec.versions.find(({ name }) => name === 'v1alpha1').schema.openAPIV3Schema,
    values: JSON.parse(read(checkout, 'deploy/chart/values.schema.json')),
  };
}
