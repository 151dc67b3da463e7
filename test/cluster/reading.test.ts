import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { PRESETS } from '../../src/api/names.js';
import { caveats, measure } from '../../src/controller/1-observe/measure.js';
import { sourceSchema } from '../../src/prometheus/config.js';
import { Catalog } from '../../src/prometheus/discovery/catalog.js';
import { PrometheusSource } from '../../src/prometheus/source.js';
import { parsePage, Past, STORES } from '../../testbed/cluster/past.js';
import { Prometheus } from '../../testbed/cluster/prometheus.js';
import { shopSpec } from '../support/builders.js';
import { CONVENTIONS } from './conventions.js';
import { STACKS } from './stacks.js';

const past = new Past();
const page = (name) => readFileSync(`test/cluster/fixtures/scrapes/${name}.txt`, 'utf8');
const PODS = ['web-5d8f7c9b6d-x7k2p', 'web-5d8f7c9b6d-qz4vn'];
const INTERVALS = [15, 30, 60];

/** The labels that a PodMonitor gives. */
const target = (namespace, pod = PODS[0]) => ({
  job: `${namespace}/pods`,
  namespace,
  pod,
  instance: `${pod}:9090`,
  container: 'web',
  endpoint: 'metrics',
});
const HISTOGRAM = 'http_request_duration_seconds';
const load = (namespace, pod) => ({ ...target(namespace, pod), path: '/cart', code: '200' });
const mesh = (namespace, more) => ({
  ...target(namespace),
  reporter: 'destination',
  destination_workload: 'web',
  destination_workload_namespace: namespace,
  response_code: '200',
  ...more,
});

/** The calls and the seconds that each page shows for its one route of load, and its own preset. */
const SCRAPES = {
  'express-prom-bundle': [455, 15.146, 'Prometheus'],
  gunicorn: [397, 26.697, 'Prometheus'],
  'otel-flask': [453, 15.36, 'OpenTelemetry'],
  'otel-flask-stable': [454, 15.184, 'OpenTelemetry'],
  'otel-node': [452, 19.429, 'OpenTelemetry'],
  'spring-boot': [245, 33.402, 'Micrometer'],
};
for (const interval of INTERVALS) {
  for (const name of Object.keys(SCRAPES)) {
    for (const [index, pod] of PODS.entries()) {
      past.replay(page(name), target(`${name}-${interval}`, pod), 10, {
        interval,
        from: 400,
        until: (index * interval) / 2,
      });
    }
  }
  for (const { name, labels, value } of parsePage(page('collector'))) {
    const scraped = { ...labels, ...target('monitoring'), k8s_namespace_name: `hotrod-${interval}` };
    past.add(name, scraped, (elapsed) => value * Math.floor((elapsed + 70) / 60), { interval, from: 400 });
  }
}
for (const [name, lines] of Object.entries(CONVENTIONS)) past.replay(lines.join('\n'), target(name), 10);

for (const preset of PRESETS) {
  const failing = {
    Istio: ['response_code="200"', 'response_code="503"'],
    Linkerd: ['"success"', '"failure"'],
    SpanMetrics: ['UNSET', 'ERROR'],
  }[preset] ?? ['"200"', '"500"'];
  for (const [namespace, name, rate] of [
    [preset, 'web', 72],
    [preset, 'web-api', 900],
    [`other-${preset}`, 'web', 900],
  ]) {
    const lines = (share) =>
      STACKS[preset](namespace.toLowerCase(), name, `${name}-5d8f7c9b6d-x7k2p`, rate * share)
        .map((pair) => pair.join(' '))
        .join('\n');
    past.replay(`${lines(1)}\n${name === 'web' ? lines(1 / 9).replaceAll(...failing) : ''}`, {}, 1, { from: 200 });
  }
}

const AGES = [12, 25, 38];
for (const age of AGES) {
  for (const [index, pod] of [...PODS, 'web-5d8f7c9b6d-bbbbb'].entries()) {
    past.timer(HISTOGRAM, load(`late-${age}`, pod), 400 / 3, 0.05, {
      interval: 30,
      until: 10 + ((age - 10 + 10 * index) % 30),
    });
  }
  past.timer(HISTOGRAM, load(`dense-late-${age}`), 400, 0.05, { until: age });
  past.add(`${HISTOGRAM}_count`, load(`stairs-${age}`), (elapsed) => 60_000 * Math.floor((elapsed + 2 * age) / 60));
  past.add(
    `${HISTOGRAM}_count`,
    load(`late-stairs-${age}`),
    (elapsed) => 60_000 * Math.floor((elapsed + 2 * age) / 60),
    { until: age },
  );
}
for (const from of [20, 40])
  past.timer(HISTOGRAM, load(`young-${from}`), 400, 0.05, { from, interval: from === 20 ? 15 : 5 });

for (const pod of PODS) {
  past.timer(HISTOGRAM, load('twice', pod), 200, 0.05);
  past.timer(
    HISTOGRAM,
    { ...load('twice', pod), job: 'annotated-pods', instance: `twice/${pod}`, app: 'web' },
    200,
    0.05,
    { interval: 30, until: 4 },
  );
  for (const service of ['web', 'web-headless'])
    past.timer(HISTOGRAM, { ...load('services', pod), service }, 200, 0.05);
}

past.timer(HISTOGRAM, load('stopped'), 400, 0.05, { until: 240 });

const shares = [0.5, 0.3, 0.2];
past.add(`${HISTOGRAM}_count`, load('workers'), (elapsed) =>
  Math.round(5 * shares[Math.floor((elapsed / 15) ** 1.3) % 3] * (elapsed + 50)),
);
past.add(`${HISTOGRAM}_count`, load('restarts'), (elapsed) => 5 * ((elapsed + 30) % 200));

past.timer(HISTOGRAM, { ...load('idle'), path: '/healthz' }, 2, 0.001);
for (const [namespace, unrouted] of [
  ['scrapes', 1 / 15],
  ['static-files', 0.5],
]) {
  past.timer('http_server_request_duration', { ...target(namespace), http_route: '/cart' }, 1, 4);
  past.timer('http_server_request_duration', target(namespace), unrouted, 0.001);
}
past.counter('nginx_http_requests_total', target('counter'), 400);

for (const [namespace, reporters] of [
  ['ambient', ['waypoint', 'source']],
  ['migrating', ['waypoint', 'destination', 'source']],
]) {
  for (const reporter of reporters)
    past.counter('istio_requests_total', mesh(namespace, { reporter, pod: reporter }), 400);
}
past.counter('istio_tcp_connections_opened_total', mesh('ambient', { destination_workload: 'db' }), 1);
for (const [code, rate, time] of [
  ['200', 400, 60],
  ['101', 0.1, 240_000],
]) {
  past.counter('istio_requests_total', mesh('sockets', { response_code: code }), rate);
  past.timer('istio_request_duration_milliseconds', mesh('sockets', { response_code: code }), rate, time);
}

const instance = { job: 'collector', instance: 'a1', namespace: 'joined' };
past.timer('http_server_request_duration', instance, 400, 0.05);
past.timer('http_server_request_duration', { ...instance, instance: 'b2' }, 900, 0.05);
past.add('target_info', { ...instance, service_name: 'storefront' }, () => 1);

/** Log-normal times with a median of 70ms and a 95th percentile of 130ms. */
past.timer(HISTOGRAM, load('coarse'), 400, 0.075);
for (const [le, share] of Object.entries({ 0.025: 0.003, 0.05: 0.186, 0.1: 0.828, 0.25: 0.9996, 0.5: 1, '+Inf': 1 })) {
  past.counter(`${HISTOGRAM}_bucket`, { ...load('coarse'), le }, 400 * share);
}

past.timer(HISTOGRAM, load('cpu'), 400, 0.05);
for (const [pod, container, cores] of [
  [PODS[0], 'web', 2],
  [PODS[0], 'istio-proxy', 1],
  [PODS[0], '', 3],
  ['web-29969820-x7k2p', 'web', 5],
]) {
  past.counter('container_cpu_usage_seconds_total', { namespace: 'cpu', pod, container }, cores, {
    interval: 60,
    until: 20,
  });
}

const near = (value, share = 0.01) =>
  expect.toSatisfy((read) => Math.abs(read / value - 1) <= share, `within ${share} of ${value}`);

describe.each(STORES)('on %s', (name) => {
  let store;
  beforeAll(async () => {
    store = await past.serve(name);
  });
  afterAll(() => store?.stop());

  // Prometheus takes only 512 connections, and each source keeps its own open.
  const sources = new Map();
  let requests = 0;
  function sourceAt(time = past.end) {
    const config = sourceSchema.parse({ url: store.url, params: { time } });
    if (!sources.has(time)) sources.set(time, new PrometheusSource(config, () => requests++));
    return sources.get(time);
  }
  const specOf = (preset, overrides) =>
    shopSpec({ arrivalRate: undefined, metrics: { preset }, tiers: [{ name: 'web' }], ...overrides });

  async function read(namespace, preset = 'Prometheus', overrides = {}, containers = []) {
    const [source, spec] = [sourceAt(), specOf(preset, overrides)];
    return measure(source, spec, await new Catalog().queries(source, spec, namespace, 0, async () => containers));
  }

  describe.each(INTERVALS)('a real page, scraped every %i seconds,', (interval) => {
    it.each(Object.entries(SCRAPES))(
      'of %s gives its rate and its time without probes',
      async (file, [calls, spent, preset]) => {
        for (const one of new Set([preset, 'Prometheus'])) {
          expect(await read(`${file}-${interval}`, one)).toMatchObject({
            arrivalRate: near((2 * calls) / 10),
            responseTime: near(spent / calls),
            errorRatio: 0,
          });
        }
      },
    );

    it("of the Collector's span metrics gives the same rate at every moment between two flushes", async () => {
      const spec = specOf('SpanMetrics', { tiers: [{ name: 'frontend' }, { name: 'route' }] });
      const queries = await new Catalog().queries(sourceAt(), spec, `hotrod-${interval}`, 0);
      for (const before of [0, 16, 29, 47]) {
        expect(await measure(sourceAt(past.end - before), spec, queries)).toMatchObject({
          arrivalRate: near(586 / 60),
          responseTime: near(366.62 / 586),
          errorRatio: near(11 / 586),
          tiers: [{}, { arrivalRate: near(5762 / 60), responseTime: near(292.59 / 5762) }],
        });
      }
      const { samples } = await sourceAt().range(queries.arrivalRate, {
        start: past.end - 200,
        end: past.end,
        step: 20,
      });
      expect(samples.map(({ value }) => value)).toEqual(Array(11).fill(near(586 / 60)));
    });
  });

  it.each(Object.keys(CONVENTIONS))(
    'the conventions of %s give the load, its time and its errors',
    async (namespace) => {
      expect(await read(namespace)).toMatchObject({
        arrivalRate: near(60),
        responseTime: near(0.05),
        errorRatio: near(0.05),
      });
    },
  );

  it.each(PRESETS)("%s gives a tier's calls, time and errors, and none of its neighbours'", async (preset) => {
    expect(await read(preset.toLowerCase(), preset)).toMatchObject({
      arrivalRate: near(80),
      errorRatio: near(0.1),
      tiers: [{ responseTime: near(0.15) }],
    });
    const sla = { responseTime: '200ms', percentile: 95 };
    expect((await read(preset.toLowerCase(), preset, { sla })).responseTime).toEqual(near(0.195));
  });

  it.each(AGES)('samples that are late are read in full (%i seconds old)', async (age) => {
    for (const namespace of [`late-${age}`, `dense-late-${age}`]) {
      expect(await read(namespace)).toMatchObject({ arrivalRate: near(400), responseTime: near(0.05) });
    }
  });

  it.each(AGES)('a counter that moves once a minute is read evenly (phase %i)', async (age) => {
    expect(await read(`stairs-${age}`)).toMatchObject({ arrivalRate: near(1000), window: 60 });
    expect((await read(`late-stairs-${age}`)).arrivalRate).toEqual(near(1000));
  });

  it('the window and the lag are passed on, and a window that was given stays if it is wide enough', async () => {
    expect(await read('express-prom-bundle-15')).toMatchObject({ window: 60, lag: 0 });
    expect(await read('express-prom-bundle-60')).toMatchObject({ window: 135, lag: 0 });
    expect((await read('dense-late-38')).lag).toEqual(near(30, 0.1));
    const given = await read('express-prom-bundle-60', 'Prometheus', {
      metrics: { preset: 'Prometheus', window: '5m' },
    });
    expect(given).toMatchObject({ window: 300, arrivalRate: near(91) });
  });

  it('series that began within the window are read in full', async () => {
    for (const from of [20, 40]) expect((await read(`young-${from}`)).arrivalRate).toEqual(near(400));
  });

  it.each(['twice', 'services'])('pods that are scraped twice count once (%s)', async (namespace) => {
    expect(await read(namespace)).toMatchObject({ arrivalRate: near(400), responseTime: near(0.05) });
  });

  it('workers that take turns at one /metrics are a fault, and restarts are none', async () => {
    const { arrivalRate, answers } = await read('workers');
    expect([arrivalRate, answers[0].reading.reason]).toEqual(['unknown', 'MixedCounters']);
    expect((await read('restarts')).arrivalRate).toEqual(near(5));
  });

  it('a hand-written rate() is corrected where the samples make it wrong, and is otherwise left as it is', async () => {
    const query = (namespace) => `sum(rate(${HISTOGRAM}_count{namespace="${namespace}"}[1m])) # rate(up[1m])`;
    const byHand = (namespace) =>
      read(namespace, 'Istio', {
        metrics: undefined,
        arrivalRate: { query: query(namespace) },
        tiers: [{ name: 'web', serviceDemand: '1ms' }],
      });
    for (const age of AGES) {
      expect((await byHand(`late-${age}`)).arrivalRate).toEqual(near(400));
      expect((await byHand(`stairs-${age}`)).arrivalRate).toEqual(near(1000));
    }
    expect((await byHand('workers')).answers[0].reading.reason).toBe('MixedCounters');
    expect((await byHand('coarse')).answers[0]).toMatchObject({
      query: query('coarse'),
      reading: { value: near(400) },
    });
  });

  it('a store that refuses patterns for metric names is asked for the usual ones', async () => {
    const real = sourceAt();
    const refusal = { kind: 'fault', reason: 'QueryRejected', message: 'not supported' };
    const source = { series: async (query) => (query.includes('__name__=~') ? refusal : real.series(query)) };
    const spec = specOf('Istio');
    const queries = await new Catalog().queries(source, spec, 'sockets', 0);
    expect(await measure(real, spec, queries)).toMatchObject({ arrivalRate: near(400), responseTime: near(0.06) });
  });

  it('samples that stopped minutes ago are not taken for late ones', async () => {
    expect((await read('stopped')).answers[0].reading.reason).toMatch(/^(StaleData|NoData)$/);
  });

  it('a tier that only probes call has no load, and one with no series has no data', async () => {
    expect((await read('idle')).arrivalRate).toBe(0);
    expect((await read('nowhere')).answers[0].reading.reason).toBe('NoData');
  });

  it('requests with no route are left out only if they come as often as scrapes', async () => {
    expect(await read('scrapes')).toMatchObject({ arrivalRate: near(1), responseTime: near(4) });
    expect((await read('static-files')).arrivalRate).toEqual(near(1.5));
  });

  it('a counter alone gives the rate, and it is said that there is no time', async () => {
    const measurement = await read('counter');
    expect(measurement).toMatchObject({ arrivalRate: near(400), responseTime: 'unused' });
    expect(caveats(measurement)).toEqual([expect.stringContaining('no histogram')]);
  });

  it("Istio's waypoints count, once; a TCP tier is left to its visits; WebSockets are left out", async () => {
    const tiers = [{ name: 'web' }, { name: 'db', visits: 3 }, { name: 'typo' }];
    expect((await read('ambient', 'Istio', { tiers })).tiers.map((tier) => tier.arrivalRate)).toEqual([
      near(400),
      'unused',
      'unknown',
    ]);
    expect((await read('migrating', 'Istio')).arrivalRate).toEqual(near(400));
    expect((await read('sockets', 'Istio')).responseTime).toEqual(near(0.06));
  });

  it('a service whose name is only on target_info is found', async () => {
    const tiers = [{ name: 'web', metricsName: 'storefront' }];
    expect(await read('joined', 'OpenTelemetry', { tiers })).toMatchObject({
      arrivalRate: near(400),
      responseTime: near(0.05),
    });
  });

  it("a tier's own settings win, and may name the metric", async () => {
    const tiers = [{ name: 'web', metrics: { preset: 'Prometheus', metric: 'myapp_db_query_duration_seconds' } }];
    expect(await read('go-client', 'Istio', { tiers })).toMatchObject({
      arrivalRate: near(180),
      responseTime: near(0.002),
    });
  });

  it('a percentile in a wide bucket, or with no buckets, is estimated, and that is said', async () => {
    const sla = { responseTime: '150ms', percentile: 95 };
    const coarse = await read('coarse', 'Prometheus', { sla });
    expect([coarse.responseTime, ...caveats(coarse)]).toEqual([
      near(0.13, 0.1),
      expect.stringContaining('between 100ms and 250ms'),
    ]);
    const none = await read('spring-boot-15', 'Micrometer', { sla });
    expect([none.responseTime, ...caveats(none)]).toEqual([
      near((3 * 33.402) / 245),
      expect.stringContaining('no buckets'),
    ]);
  });

  it("CPU usage leaves out an injected proxy and a CronJob's pods", async () => {
    const cores = async (containers) => (await read('cpu', 'Prometheus', {}, containers)).tiers[0].cpuUsage;
    expect([await cores(['web']), await cores([]), await cores(['web', 'istio-proxy'])]).toEqual([
      near(2),
      near(2),
      near(3),
    ]);
  });

  it('an application is asked for in one request, which gives what its queries give one by one', async () => {
    const tiers = [{ name: 'web' }, { name: 'web-api' }, { name: 'typo' }];
    const spec = specOf('Istio', { tiers, sla: { responseTime: '150ms', percentile: 95 } });
    const source = sourceAt();
    const queries = await new Catalog().queries(source, spec, 'istio', 0);
    requests = 0;
    const joined = await measure(source, spec, queries);
    expect(requests).toBe(1);
    expect(joined.tiers.map((tier) => tier.arrivalRate)).toEqual([near(80), near(900), 'unknown']);
    expect(joined).toEqual(await measure({ query: (promqls) => source.query(promqls) }, spec, queries));
  });

  it('of queries that share a request, a bad one harms no other', async () => {
    const calls = `${HISTOGRAM}_count{namespace="twice"}`;
    const outcomes = async (...promqls) =>
      (await sourceAt().query(['vector(7)', ...promqls], () => true)).map((one) => one.value ?? one.reason);
    expect(await outcomes('absent_metric', calls, 'vector(-1)', 'vector(1) / 0', 'vector(7)')).toEqual([
      7,
      'NoData',
      'MultipleSeries',
      'NegativeValue',
      'InfiniteValue',
      7,
    ]);
    expect(await outcomes(`${calls} / on () ${calls}`, 'vector(8)')).toEqual([7, 'QueryRejected', 8]);
  });

  it('series are searched for once in ten minutes, and the queries then stay as they were', async () => {
    requests = 0;
    const [catalog, spec] = [new Catalog(), specOf('Prometheus')];
    const at = (elapsed, before) => catalog.queries(sourceAt(past.end - before), spec, 'cpu', elapsed);
    const first = await at(0, 100);
    const searching = requests;
    for (let elapsed = 15; elapsed < 600; elapsed += 15) await at(elapsed, 50);
    expect(requests).toBe(searching);
    expect((await at(600, 0)).tiers).toEqual(first.tiers);
    expect(requests).toBe(2 * searching);
  });
});

async function readNow(url, namespace, preset, overrides = {}) {
  const source = new PrometheusSource(sourceSchema.parse({ url }));
  const spec = shopSpec({ arrivalRate: undefined, metrics: { preset }, tiers: [{ name: 'web' }], ...overrides });
  return measure(source, spec, await new Catalog().queries(source, spec, namespace, 0));
}

it('the 30 seconds that VictoriaMetrics holds back count as lag, and the rate is right', async () => {
  const present = new Past(Math.floor(Date.now() / 1000) + 120);
  present.timer(HISTOGRAM, load('shop'), 400, 0.05);
  const store = await present.serve('VictoriaMetrics');
  onTestFinished(() => store.stop());
  expect(await readNow(store.url, 'shop', 'Prometheus')).toMatchObject({ arrivalRate: near(400), lag: near(30, 0.2) });
});

it("a native histogram, pushed to Prometheus 3's OTLP receiver every minute, gives the rate, time and errors", async () => {
  const store = await Prometheus.start({ program: 'prometheus3', args: ['--web.enable-otlp-receiver'] });
  onTestFinished(() => store.stop());
  const attributes = (pairs) => Object.entries(pairs).map(([key, stringValue]) => ({ key, value: { stringValue } }));
  const now = Date.now();
  for (let minute = 1; minute <= 8; minute++) {
    // At scale 3, the bucket with index -35 reaches from 48ms to 53ms.
    const dataPoints = [
      ['/cart', '200', 380],
      ['/cart', '503', 20],
      ['/healthz', '200', 50],
    ].map(([route, status, rate]) => ({
      attributes: attributes({ 'http.route': route, 'http.response.status_code': status }),
      timeUnixNano: `${now - (8 - minute) * 60_000 - 5000}000000`,
      count: 60 * minute * rate,
      sum: 60 * minute * rate * 0.05,
      scale: 3,
      positive: { offset: -35, bucketCounts: [60 * minute * rate] },
    }));
    const metrics = [
      {
        name: 'http.server.request.duration',
        unit: 's',
        exponentialHistogram: { aggregationTemporality: 2, dataPoints },
      },
    ];
    const resource = {
      attributes: attributes({ 'service.name': 'web', 'service.namespace': 'shop', 'service.instance.id': 'a1' }),
    };
    const reply = await fetch(`${store.url}/api/v1/otlp/v1/metrics`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify({ resourceMetrics: [{ resource, scopeMetrics: [{ metrics }] }] }),
    });
    expect(reply.status).toBe(200);
  }
  for (const preset of ['OpenTelemetry', 'Prometheus']) {
    expect(await readNow(store.url, 'shop', preset, { sla: { responseTime: '1s', percentile: 95 } })).toMatchObject({
      arrivalRate: near(400),
      responseTime: near(0.052, 0.03),
      errorRatio: near(0.05),
      tiers: [{ responseTime: near(0.05) }],
    });
  }
});
