import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { autoscaler, workload } from '../../testbed/cluster/objects.js';
import { Past } from '../../testbed/cluster/past.js';
import { observe, RIDES, wave } from '../inference/observed.js';
import { manifest as resource } from '../support/builders.js';
import { tierscale } from '../support/command.js';

const past = new Past();
let plane, store;

const podsOf = ({ name, pods }) =>
  Array.from({ length: pods[0] }, (_, index) => (name === 'db' ? `db-${index}` : `${name}-5d8f7c9b6d-x7k2${index}`));

/** Records simulated minutes as counters. With `flushed`, they move only as each minute ends. */
function record({ tiers }, namespace, seriesOf, flushed = false) {
  const from = 60 * tiers[0].rate.length;
  const add = (metric, labels, rates, share, steps) => {
    const totalAt = (elapsed) =>
      rates.reduce((total, rate, minute) => total + rate * Math.min(60, Math.max(0, elapsed - 60 * minute)), 0);
    past.add(metric, labels, (elapsed) => share * totalAt(steps ? 60 * Math.floor(elapsed / 60) : elapsed), {
      from,
      interval: 30,
    });
  };
  for (const tier of tiers) {
    for (const { histogram, counter, labels, share = 1 } of seriesOf(tier.name)) {
      if (counter) add(counter, labels, tier.rate, share, flushed);
      add(`${histogram}_count`, labels, tier.rate, share, flushed);
      add(
        `${histogram}_sum`,
        labels,
        tier.rate.map((rate, minute) => 1000 * rate * tier.time[minute]),
        share,
        flushed,
      );
    }
    for (const pod of podsOf(tier))
      add(
        'container_cpu_usage_seconds_total',
        { namespace, pod, container: tier.name },
        tier.cpu,
        1 / tier.pods[0],
        false,
      );
  }
}

const shop = observe(
  [
    {
      name: 'web',
      serviceDemand: 0.003,
      readyReplicas: 2,
      calls: [
        { tier: 'search', parallel: 'page' },
        { tier: 'ads', parallel: 'page' },
      ],
    },
    {
      name: 'search',
      serviceDemand: 0.009,
      waitTime: 0.04,
      concurrency: 4,
      readyReplicas: 1,
      calls: [{ tier: 'db', times: 2 }],
    },
    { name: 'ads', serviceDemand: 0.005, waitTime: 0.06, readyReplicas: 2 },
    { name: 'db', serviceDemand: 0.001, waitTime: 0.014, readyReplicas: 1 },
  ],
  wave(25, 0.5, 40),
  { minutes: 40 },
);
const blog = observe([{ name: 'blog', serviceDemand: 0.004, readyReplicas: 1 }], wave(10, 0.5, 40), {
  minutes: 40,
  seed: 2,
});
const CALLERS = { web: 'ingress', blog: 'ingress', search: 'web', ads: 'web', db: 'search' };

const rides = observe(RIDES, wave(6, 0.25, 6), { minutes: 6 });

beforeAll(async () => {
  const mesh = (namespace) => (name) => [
    {
      counter: 'istio_requests_total',
      histogram: 'istio_request_duration_milliseconds',
      labels: {
        reporter: 'destination',
        response_code: '200',
        destination_workload: name,
        destination_workload_namespace: namespace,
        source_workload: CALLERS[name],
        source_workload_namespace: CALLERS[name] === 'ingress' ? 'istio-system' : namespace,
      },
    },
  ];
  for (const application of [shop, blog]) record(application, 'shop', mesh('shop'));
  const spans = (name) =>
    Object.entries({ SERVER: 1, ...(name === 'frontend' && { CLIENT: 12 }) }).map(([kind, share]) => ({
      histogram: 'traces_span_metrics_duration_milliseconds',
      labels: {
        service_name: name === 'route' ? 'routing' : name,
        span_kind: `SPAN_KIND_${kind}`,
        namespace: 'monitoring',
        pod: 'collector-0',
      },
      share,
    }));
  record(rides, 'rides', spans, true);
  [plane, store] = await Promise.all([ControlPlane.start(), past.serve()]);

  const objectOf = ({ name, pods }) => {
    const object = workload(name, pods[0], { requests: { cpu: '250m' } }, name === 'db' ? 'StatefulSet' : 'Deployment');
    const claim = {
      metadata: { name: 'data' },
      spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } },
    };
    if (name === 'db') object.spec.volumeClaimTemplates = [claim];
    if (name === 'route')
      object.spec.template.spec.containers[0].env = [{ name: 'OTEL_SERVICE_NAME', value: 'routing' }];
    return object;
  };
  for (const namespace of ['shop', 'rides']) await plane.kubectl('create', 'namespace', namespace);
  await plane.apply(
    'shop',
    ...[...shop.tiers, ...blog.tiers].map(objectOf),
    workload('mailer'),
    autoscaler('ads', 70, 33),
  );
  await plane.apply('rides', ...rides.tiers.map(objectOf));
  await plane.installCrd();
});

afterAll(() => Promise.all([plane?.stop(), store?.stop()]));

const run = (namespace, args, input = '') =>
  tierscale(
    [
      ...args,
      '-n',
      namespace,
      '--kubeconfig',
      plane.kubeconfig,
      '--prometheus-url',
      store.url,
      `--prometheus-param=time=${past.end}`,
    ],
    input,
  );

async function check(namespace, manifest) {
  const { status, stdout } = await run(namespace, ['check', '-f', '-', '-o=json'], JSON.stringify(manifest));
  const failed = JSON.parse(stdout).findings.filter(({ level }) => level === 'failure');
  return [status, ...failed.map(({ subject }) => subject)];
}

const milliseconds = (low, high) =>
  expect.toSatisfy((time) => time.endsWith('ms') && parseFloat(time) >= low && parseFloat(time) <= high);

it("init follows a mesh's series, and check names what is then made wrong", async () => {
  const { stdout, stderr } = await run('shop', ['init', 'web']);
  const manifest = parse(stdout);
  expect([stderr, manifest.spec.tiers]).toMatchObject([
    '',
    [
      {
        name: 'web',
        cores: 0.25,
        burstCores: 1,
        calls: [
          { tier: 'ads', parallel: 'together' },
          { tier: 'search', parallel: 'together' },
        ],
      },
      { name: 'ads', waitTime: milliseconds(55, 65), minReplicas: 1, maxReplicas: 33 },
      { name: 'search', serviceDemand: milliseconds(8, 10), waitTime: milliseconds(63, 77), concurrency: 4 },
    ],
  ]);
  expect(stdout).toMatch(
    /Left out: Deployment\/blog: no tier calls it[^]*Deployment\/mailer: no request metrics[^]*StatefulSet\/db: it has volumes/,
  );
  expect(await check('shop', manifest)).toEqual([0]);
  await plane.apply('shop', manifest);

  const [web, ads, search] = manifest.spec.tiers;
  const edited = (changes) => ({ ...manifest, spec: { ...manifest.spec, ...changes } });
  expect(await check('shop', edited({ tiers: [web, { ...ads, waitTime: undefined }, search] }))).toEqual([
    1,
    "tier ads's waitTime",
  ]);
  expect(await check('shop', edited({ sla: { responseTime: '40ms' } }))).toEqual([3, 'the response time', 'the SLA']);
});

it('check only warns about the model after a scaling that Prometheus has not seen yet', async () => {
  const manifest = parse((await run('shop', ['init', 'web'])).stdout);
  delete manifest.spec.tiers[1].waitTime;
  const deployment = (...args) => plane.kubectl('-n', 'shop', ...args, 'deployment/search');
  const replicas = await deployment('get', '-o=jsonpath={.spec.replicas}');
  onTestFinished(() => deployment('scale', `--replicas=${replicas.trim()}`));
  await deployment('scale', '--replicas=17');
  const { stdout } = await run('shop', ['check', '-f', '-', '-o=json'], JSON.stringify(manifest));
  const { findings } = JSON.parse(stdout);
  expect(findings.filter(({ level }) => level === 'failure')).toEqual([]);
  expect(findings.map(({ cure }) => cure)).toContainEqual(expect.stringContaining('disagree on the pods of search'));
});

it('init lists the entry points of a namespace', async () => {
  const { status, stdout } = await run('shop', ['init']);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/LEADS TO\nweb .* Istio +ads, search, db\nblog .* -\n\n/),
  ]);
  expect((await run('rides', ['init'])).stdout).toMatch(/LEADS TO\nfrontend .* customer, driver, route\n\n/);
});

it('init needs only six minutes of span metrics, with nothing that names a caller', async () => {
  const { stdout } = await run('rides', ['init', 'frontend', '--sla=800ms']);
  const manifest = parse(stdout);
  expect(manifest.spec.tiers).toMatchObject([
    {
      name: 'frontend',
      calls: [{ tier: 'customer' }, { tier: 'driver' }, ...Array(10).fill({ tier: 'route', parallel: 'route-fan' })],
    },
    { name: 'customer', concurrency: 1, waitTime: milliseconds(215, 265) },
    { name: 'driver', waitTime: milliseconds(185, 205) },
    { name: 'route', metricsName: 'routing' },
  ]);
  expect(await check('rides', manifest)).toEqual([0]);
  expect(parse((await run('rides', ['init', 'frontend', '--only'])).stdout).spec.tiers).toHaveLength(1);
});

it("the API server takes tiers that each have their own preset, unless one's demand cannot be learned", async () => {
  const withTier = (metrics) =>
    resource({ sla: { responseTime: '1s' }, mode: 'Recommend', tiers: [{ name: 'web', metrics }] }, { name: 'own' });
  await plane.apply('rides', withTier({ preset: 'Prometheus' }));
  await expect(plane.apply('rides', withTier({ preset: 'Prometheus', cpuUsage: false }))).rejects.toThrow(
    'needs a serviceDemand',
  );
});
