import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { CpuMeter } from '../../bench/real/testbed/cpu.js';
import { workload } from '../../testbed/cluster/objects.js';
import { binary, Daemon, ROOT } from '../../testbed/cluster/process.js';
import { Stage } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { freePort, listen, LOOPBACK } from '../../testbed/loopback.js';
import { tierscale } from '../support/command.js';
import { conditionOf } from '../support/status.js';

const NAMESPACE = 'store';
const SERVICES = join(ROOT, 'testbed/services');

const podOf = (name) => `${name}-5d8f7c9b6d-x7k2p`;
const get = (port, path) =>
  fetch(`http://${LOOPBACK}:${port}${path}`).then((reply) => reply.arrayBuffer().then(() => reply.ok));

const daemons = {};
const timers = [];
let stage, cadvisor, trafficSince;

beforeAll(async () => {
  const ports = {};
  for (const name of ['web', 'metrics', 'cart', 'stock', 'legacy']) ports[name] = await freePort();
  const libraries = binary('services');
  const node = (script, ...args) => [
    `NODE_PATH=${libraries}/node_modules`,
    process.execPath,
    join(SERVICES, script),
    ...args.map(String),
  ];
  const gunicorn = (port, ...args) => [
    'PYTHONDONTWRITEBYTECODE=1',
    `${libraries}/python/bin/gunicorn`,
    `--bind=${LOOPBACK}:${port}`,
    `--chdir=${SERVICES}`,
    ...args,
    'stock:app',
  ];
  const commands = {
    web: node('web.cjs', ports.web, ports.metrics, ports.cart),
    cart: node('cart.cjs', ports.cart, ports.stock),
    stock: gunicorn(ports.stock, '--threads=16'),
    // Three workers behind one /metrics, with no multiprocess mode.
    legacy: gunicorn(ports.legacy, '--workers=3'),
  };
  const names = Object.keys(commands);
  for (const name of names) daemons[name] = new Daemon('env', commands[name], () => get(ports[name], '/healthz'));
  await Promise.all(names.map((name) => daemons[name].start()));

  // There is no kubelet, so cAdvisor's series come from /proc.
  const meters = names.map(() => new CpuMeter());
  const usage = (name, index) =>
    `container_cpu_usage_seconds_total{namespace="${NAMESPACE}",pod="${podOf(name)}",container="${name}"} ${meters[index].read(daemons[name].pid)} ${Date.now()}\n`;
  cadvisor = await listen(createServer((_request, response) => response.end(names.map(usage).join(''))));
  const pods = names.map((name) => ({
    port: name === 'web' ? ports.metrics : ports[name],
    labels: { job: `${NAMESPACE}/pods`, namespace: NAMESPACE, pod: podOf(name), container: name, endpoint: 'metrics' },
  }));
  stage = await Stage.start({ prometheus: { targets: { kubelet: cadvisor.port }, pods } });
  await stage.install();
  await stage.plane.kubectl('create', 'namespace', NAMESPACE);
  await stage.plane.apply(NAMESPACE, ...names.map((name) => workload(name, 1, { requests: { cpu: '500m' } })));

  // From 4 to 12 user requests a second and back, in 40 seconds, and 4 probes a second.
  trafficSince = Date.now();
  const every = (ms, send) => timers.push(setInterval(() => send().catch(() => {}), ms));
  let sent = 0;
  every(20, async () => {
    const elapsed = (Date.now() - trafficSince) / 1000;
    if (sent < 8 * elapsed - (80 / Math.PI) * Math.sin((Math.PI * elapsed) / 20))
      await get(ports.web, `/product/${sent++}`);
  });
  every(200, () => get(ports.legacy, '/stock'));
  for (const name of names) every(250, () => get(ports[name], '/healthz'));
});

afterAll(async () => {
  for (const timer of timers) clearInterval(timer);
  await stage?.stop();
  await Promise.all([cadvisor?.close(), ...Object.values(daemons).map((daemon) => daemon.stop('SIGINT'))]);
});

const between = (low, high) => expect.toSatisfy((value) => value >= low && value <= high, `from ${low} to ${high}`);

it('init, check and kubectl apply take real services in three stacks with no edit', async () => {
  const against = ['-n', NAMESPACE, '--kubeconfig', stage.plane.kubeconfig, '--prometheus-url', stage.prometheus.url];
  await pause(60 - (Date.now() - trafficSince) / 1000);
  // On a busy machine, one minute may show more of its stalls than of the services. Each try has a longer past.
  let init;
  await vi.waitFor(
    async () => {
      init = await tierscale(['init', 'web', ...against]);
      expect(init, init.stdout).toMatchObject({
        status: 0,
        stderr: expect.stringMatching(/legacy is left out: the counter goes up and down/),
      });
      const { spec } = parse(init.stdout);
      expect(spec, init.stdout).toMatchObject({
        metrics: { preset: 'OpenTelemetry' },
        tiers: [
          { name: 'web', calls: [{ tier: 'cart' }] },
          { name: 'cart', metrics: { preset: 'Prometheus' }, calls: [{ tier: 'stock', times: between(1.85, 2.15) }] },
          {
            name: 'stock',
            metrics: { preset: 'Prometheus' },
            waitTime: expect.toSatisfy((time) => Math.abs(parseFloat(time) - 65) < 25),
          },
        ],
      });
    },
    { timeout: 120_000, interval: 10_000 },
  );

  // A stall of a busy machine is a missed SLA, which check rightly reports while it lasts.
  let checked;
  await expect
    .poll(async () => (checked = await tierscale(['check', '-f', '-', ...against], init.stdout)), { timeout: 120_000 })
    .toMatchObject({ status: 0 });
  expect(checked.stdout).toMatch(/ok +the model: gives/);

  expect(await stage.plane.tryKubectl(['apply', '-f', '-'], init.stdout)).toMatchObject({ status: 0 });
  await stage.startOperator();
  const status = async () =>
    JSON.parse(await stage.plane.kubectl('-n', NAMESPACE, 'get', 'ta', 'web', '-o=json')).status ?? {};
  await expect
    .poll(async () => conditionOf(await status(), 'Ready'), { timeout: 120_000 })
    .toMatchObject({ reason: 'Recommending' });
  expect(conditionOf(await status(), 'MetricsAvailable')).toMatchObject({ status: 'True' });
  // Over any minute the load averages 7.1 to 8.9 requests a second. With probes it would be 4 more.
  expect((await status()).arrivalRate).toEqual(between(6.5, 9.5));
}, 480_000);
