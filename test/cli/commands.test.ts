import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it } from 'vitest';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { optimum, shopTiers } from '../policy/driver.js';
import { manifest, shopInput, shopSpec } from '../support/builders.js';
import { tierscale } from '../support/command.js';
import { saved } from '../support/files.js';

const shop = (overrides) => JSON.stringify(manifest(shopInput(overrides)));
const plan = (overrides, ...args) => tierscale(['plan', '-f', '-', ...args], shop(overrides));
const trace = saved(
  'trace.csv',
  `time,rate\n${Array.from({ length: 180 }, (_, row) => `${60 * row},${30 + 10 * Math.sin(row / 20)}`).join('\n')}`,
);

describe.concurrent('plan', () => {
  it('prints a plain table into a pipe, and passes over other kinds of object', async () => {
    const { status, stdout } = await tierscale(['plan', '-f', 'examples/shop.yaml', '--rate', '400']);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^app +\d+ +400 +\d+% +[\d.]+ms +\d+% +\d+ +\d+%$/m)]);
    expect(stdout).not.toContain('\u001B');
  });

  it("gives the library's answer as JSON", async () => {
    const { cost, lowerBound, responseTime, replicas } = optimum(shopSpec(), 400);
    const tiers = ['web', 'app', 'db'].map((name, index) => ({ name, replicas: replicas[index] }));
    expect(JSON.parse((await plan({}, '--rate=400', '-o=json')).stdout)).toMatchObject({
      feasible: true,
      cost,
      lowerBound,
      responseTime,
      algorithm: 'Exact',
      tiers,
    });
  });

  it('exits with 3, and still prints its best, when nothing meets the SLA', async () => {
    const { status, stdout } = await plan({ sla: { responseTime: '40ms' } }, '--rate=400', '-o=json');
    expect([status, JSON.parse(stdout).tiers.map((tier) => tier.replicas)]).toEqual([3, [3, 15, 11]]);
  });

  it('sweeps rates and SLAs', async () => {
    const byRate = JSON.parse((await plan({}, '--sweep=rate=1000..4000:1000', '-o=json')).stdout);
    expect(byRate.plans.map(({ feasible }) => feasible)).toEqual([true, true, true, false]);
    expect([0.999, 1.001].map((share) => optimum(shopSpec(), byRate.maxRate * share).feasible)).toEqual([true, false]);
    expect((await plan({}, '--rate=400', '--sweep=sla=100ms,150ms')).stdout).toMatch(/100ms .*\+\d+ \(\+\d+%\)/);
  });

  it('models a percentile: an exponential time has its 95th at three times the mean', async () => {
    const overrides = {
      sla: { responseTime: '61ms', percentile: 95 },
      tiers: [{ name: 'web', serviceDemand: '10ms' }],
    };
    const result = JSON.parse((await plan(overrides, '--rate=1000', '-o=json')).stdout);
    expect(result).toMatchObject({
      statistic: 'p95',
      responseTime: expect.closeTo(0.02 * Math.log(20), 6),
      tiers: [{ replicas: 20 }],
    });
  });

  it('gives file, field and fix for a bad manifest, with no stack trace', async () => {
    const file = saved('bad.yaml', readFileSync('examples/shop.yaml', 'utf8').replace('visits:', 'vists:'));
    const { status, stderr } = await tierscale(['plan', '-f', file, '--rate', '1']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^error: .*bad.yaml:\d+: spec.tiers\[2\].vists: unknown field: did you mean "visits"\?\n$/),
    ]);
  });
});

describe.concurrent('simulate', () => {
  it('scores seven policies, with the peak scaled', async () => {
    const { status, stdout, stderr } = await tierscale(
      ['simulate', '-f', '-', '--trace', trace, '--peak-rate=800', '-o=json'],
      shop(),
    );
    const { policies, peakRate } = JSON.parse(stdout);
    expect([status, stderr, peakRate]).toEqual([0, '', 800]);
    expect(policies.map(({ name }) => name)).toEqual([
      'tierscale',
      'paper',
      'hpa-50',
      'hpa-70',
      'hpa-tuned',
      'clairvoyant',
      'keda-tuned',
    ]);
    expect(policies[0]).toMatchObject({ attainment: 1, cost: expect.toSatisfy((cost) => cost > policies[5].cost) });
  });

  it('says how it takes a percentile', async () => {
    const { stdout } = await tierscale(
      ['simulate', '-f', '-', '--trace', trace],
      shop({ sla: { responseTime: '350ms', percentile: 95 } }),
    );
    expect(stdout).toMatch(/A p95 of 350ms is modelled as a mean of 1\d\dms/);
  });
});

describe.concurrent('bad input exits with 2 and names the cause', () => {
  const learning = shop({ tiers: shopTiers({ app: { serviceDemand: undefined, cpuUsage: { query: 'cpu' } } }) });
  const url = `--prometheus-url=http://${LOOPBACK}:1`;
  it.each([
    [/tiers\[1\].serviceDemand.*kubectl get ta shop/, ['plan', '-f', '-', '--rate=1'], learning],
    [/tiers\[1\].serviceDemand/, ['simulate', '-f', '-', '--trace', trace], learning],
    [/--rate/, ['plan', '-f', '-', '--rate=-5'], shop()],
    [/would overwrite/, ['simulate', '-f', '-', '--trace', trace, '--report', trace], shop()],
    [/no Prometheus/, ['run'], ''],
    [/there is no kubeconfig/, ['run', url], ''],
    [/HOST:PORT/, ['run', url, '--metrics-address=8080'], ''],
    [/must not hold credentials(?!.*secret)/, ['run', `--prometheus-url=http://user:secret@${LOOPBACK}`], ''],
    [
      /sources.default.timout: unknown field/,
      ['run', '--config', saved('sources.yaml', 'sources: {default: {url: "http://127.0.0.1:1", timout: 1s}}')],
      '',
    ],
    [/names no workload/, ['init', 'service/web', url], ''],
  ])('%s', async (message, args, input) => {
    expect(await tierscale(args, input)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

it('run says so when its address is taken', async () => {
  const { port, close } = await listen(createServer());
  const config = {
    'current-context': 'c',
    clusters: [{ name: 'c', cluster: { server: `https://${LOOPBACK}:${port}` } }],
    contexts: [{ name: 'c', context: { cluster: 'c' } }],
  };
  const args = [
    'run',
    `--prometheus-url=http://${LOOPBACK}:${port}`,
    `--metrics-address=${LOOPBACK}:${port}`,
    '--kubeconfig',
    saved('kubeconfig', JSON.stringify(config)),
  ];
  expect(await tierscale(args)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('choose another --metrics-address'),
  });
  await close();
});

it.concurrent.each(['run', 'plan', 'simulate', 'init', 'check'])('%s --help has examples', async (command) => {
  expect((await tierscale([command, '--help'])).stdout).toMatch(new RegExp(`Examples:\\n.*\\n  tierscale ${command} `));
});
