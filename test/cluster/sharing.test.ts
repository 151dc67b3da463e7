import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { PRESETS } from '../../src/api/names.js';
import { failures, measure } from '../../src/controller/1-observe/measure.js';
import { sourceSchema } from '../../src/prometheus/config.js';
import { Catalog } from '../../src/prometheus/discovery/catalog.js';
import { readyPodsQuery } from '../../src/prometheus/ready-pods.js';
import { connectSources } from '../../src/prometheus/sources.js';
import { Past, STORES } from '../../testbed/cluster/past.js';
import { Prometheus } from '../../testbed/cluster/prometheus.js';
import { shopSpec } from '../support/builders.js';
import { STACKS } from './stacks.js';

const past = new Past();
const HISTOGRAM = 'http_request_duration_seconds';
const CPU = 'container_cpu_usage_seconds_total';

/** Each is the start of another's name, or would be if a dot matched anything. `web-cache` is nobody's tier. */
const NAMES = ['web', 'web-api', 'web.v2', 'web-v2'];
const podsOf = (name) => [`${name}-5d8f7c9b6d-x7k2p`, `${name}-5d8f7c9b6d-qz4vn`];
const namespacesOf = (stem) => ['a', 'b', 'c'].map((letter) => `${stem.toLowerCase()}-${letter}`);

/** No two workloads have the same figures. */
let workloads = 0;
function populate(stem, add) {
  for (const namespace of namespacesOf(stem)) {
    for (const name of [...NAMES, 'web-cache']) {
      const rate = 50 + ++workloads;
      for (const pod of podsOf(name)) add(namespace, name, pod, rate);
    }
  }
}

const FAILING = {
  Istio: ['response_code="200"', 'response_code="503"'],
  Linkerd: ['"success"', '"failure"'],
  SpanMetrics: ['UNSET', 'ERROR'],
};
for (const preset of PRESETS) {
  populate(preset, (namespace, name, pod, rate) => {
    const lines = (calls) =>
      STACKS[preset](namespace, name, pod, calls)
        .map((pair) => pair.join(' '))
        .join('\n');
    past.replay(`${lines(rate)}\n${lines(3).replaceAll(...(FAILING[preset] ?? ['"200"', '"500"']))}`, {}, 1, {
      from: 300,
    });
    for (const container of [name, '']) past.counter(CPU, { namespace, pod, container }, rate / 100, { from: 300 });
  });
}

const load = (namespace, pod, more) => ({ job: 'pods', namespace, pod, path: '/cart', code: '200', ...more });
const ODDITIES = {
  late: (namespace, _, pod, rate) => past.timer(HISTOGRAM, load(namespace, pod), rate, 5 / rate, { until: 38 }),
  flushed: (namespace, _, pod, rate) =>
    past.add(`${HISTOGRAM}_count`, load(namespace, pod), (elapsed) => 60 * rate * Math.floor((elapsed + 20) / 60)),
  twice(namespace, _, pod, rate) {
    for (const job of ['pods', 'annotated']) past.timer(HISTOGRAM, load(namespace, pod, { job }), rate, 5 / rate);
  },
  probed(namespace, name, pod, rate) {
    past.timer(HISTOGRAM, load(namespace, pod, { path: '/healthz' }), 1, 0.001);
    if (name !== 'web-api') past.timer(HISTOGRAM, load(namespace, pod), rate, 5 / rate);
  },
  coarse(namespace, _, pod, rate) {
    past.timer(HISTOGRAM, load(namespace, pod), rate, 0.075);
    for (const [le, share] of Object.entries({ 0.05: 0.2, 0.1: 0.6 + rate / 1000, 0.25: 0.999, '+Inf': 1 }))
      past.counter(`${HISTOGRAM}_bucket`, load(namespace, pod, { le }), rate * share);
  },
  ordinal: (namespace, name, pod, rate) =>
    past.timer(HISTOGRAM, load(namespace, `${name}-${podsOf(name).indexOf(pod)}`), rate, 5 / rate),
};
for (const [stem, add] of Object.entries(ODDITIES)) populate(stem, add);
past.add('kube_deployment_status_replicas_ready', { namespace: 'prometheus-a', deployment: 'web-api' }, () => 7);

/** A release has just added a label with a value for each user. */
past.timer(HISTOGRAM, load('twice-a', podsOf('leaky')[0]), 1, 0.05);
for (let user = 0; user < 600; user++) {
  past.timer(HISTOGRAM, load('twice-a', podsOf('leaky')[0], { user: `u${user}` }), 1, 0.05, { from: 120 });
}

function connect(url, config = {}) {
  const outcomes = [];
  const sources = { default: sourceSchema.parse({ url, params: { time: past.end }, ...config }) };
  const find = connectSources(sources, (_, outcome) => outcomes.push(outcome));
  return { outcomes, sourceFor: (namespace) => find('default', namespace) };
}

/** It sends every query as it was written, in a request of its own. */
const unshared = (source) => ({ query: (promqls) => source.query(promqls), series: (promql) => source.series(promql) });

/** Sums may be taken in another order. */
const rounded = (value) =>
  JSON.parse(JSON.stringify(value, (_, one) => (typeof one === 'number' ? Number(one.toPrecision(10)) : one)));

function application(namespace, name, preset = 'Prometheus', kind = 'Deployment') {
  const tiers = [name, 'absent'].map((one, index) => ({ name: `t${index}`, targetRef: { kind, name: one } }));
  const sla = { responseTime: '150ms', percentile: 95 };
  return { namespace, spec: shopSpec({ arrivalRate: undefined, metrics: { preset }, sla, tiers }) };
}

const queriesOf = (source, { spec, namespace }) => new Catalog().queries(source, spec, namespace, 0);

describe.each(STORES)('on %s', (name) => {
  let store;
  beforeAll(async () => void (store = await past.serve(name)));
  afterAll(() => store?.stop());

  it.each([...PRESETS, ...Object.keys(ODDITIES)])(
    'applications that ask together find and read what each would alone, in few requests (%s)',
    async (stem) => {
      const { outcomes, sourceFor } = connect(store.url);
      const source = sourceFor('any');
      const [preset, kind] = [PRESETS.find((one) => one === stem), stem === 'ordinal' ? 'StatefulSet' : undefined];
      const all = namespacesOf(stem).flatMap((namespace) =>
        NAMES.map((one) => application(namespace, one, preset, kind)),
      );
      const queries = await Promise.all(all.map((one) => queriesOf(source, one)));
      const searching = outcomes.length;
      const together = await Promise.all(all.map(({ spec }, index) => measure(source, spec, queries[index])));
      expect(new Set(outcomes)).toEqual(new Set(['ok']));
      expect(outcomes.length - searching).toBeLessThanOrEqual(2);
      expect(new Set(together.map(({ arrivalRate }) => arrivalRate)).size).toBeGreaterThanOrEqual(10);

      for (const [index, one] of all.entries()) {
        const alone = await measure(unshared(source), one.spec, await queriesOf(unshared(source), one));
        expect(rounded(together[index])).toEqual(rounded(alone));
      }
    },
  );

  it('histories that are read together are those that each would read alone', async () => {
    const { outcomes, sourceFor } = connect(store.url);
    const source = sourceFor('any');
    const all = ['prometheus-a', 'prometheus-b'].flatMap((namespace) =>
      NAMES.map((one) => application(namespace, one)),
    );
    const found = await Promise.all(all.map((one) => queriesOf(source, one)));
    const range = { start: past.end - 600, end: past.end, step: 15 };
    for (const queries of [
      ...['arrivalRate', 'responseTime', 'errorRatio'].map((signal) => found.map((one) => one[signal])),
      all.map(({ namespace, spec }) => readyPodsQuery(namespace, spec.tiers[0].targetRef)),
    ]) {
      outcomes.length = 0;
      const together = await Promise.all(queries.map((query) => source.range(query, range, true)));
      expect(outcomes).toEqual(['ok']);
      expect(Math.min(...together.map(({ samples }) => samples.length))).toBeGreaterThan(10);
      expect(rounded(together)).toEqual(rounded(await Promise.all(queries.map((one) => source.range(one, range)))));
    }
  });

  it('a namespace that may not use the source gets nothing from it while others ask the same', async () => {
    const { sourceFor } = connect(store.url, { namespaces: ['istio-a', 'istio-c'] });
    const reasons = namespacesOf('Istio').map(async (namespace) => {
      const [source, one] = [sourceFor(namespace), application(namespace, 'web', 'Istio')];
      const queries = await queriesOf(source, one);
      const { answers } = await measure(source, one.spec, queries);
      const history = await source.range(queries.arrivalRate, { start: past.end - 60, end: past.end, step: 15 }, true);
      return [answers[0].reading, history].map(({ kind, reason }) => reason ?? kind);
    });
    expect(await Promise.all(reasons)).toEqual([
      ['sample', 'samples'],
      ['SourceNotAllowed', 'SourceNotAllowed'],
      ['sample', 'samples'],
    ]);
  });
});

it.each(['prometheus', 'prometheus3'])(
  'a workload with more series than %s will read fails alone, and then no longer spoils the shared request',
  async (program) => {
    const store = await Prometheus.start({ program, storage: await past.blocks(), args: ['--query.max-samples=500'] });
    onTestFinished(() => store.stop());
    const { outcomes, sourceFor } = connect(store.url);
    const source = sourceFor('any');
    const all = ['leaky', ...NAMES].map((name) => application('twice-a', name));
    // Its series were found before they multiplied, so its queries have the same shape as the others'.
    const earlier = connect(store.url, { params: { time: past.end - 200 } }).sourceFor('any');
    const queries = await Promise.all(all.map((one) => queriesOf(earlier, one)));
    const readAll = () => Promise.all(all.map(({ spec }, index) => measure(source, spec, queries[index])));
    const expectOnlyTheLeakyToFail = ([leaky, ...others]) => {
      expect(failures(leaky)[0].reading).toMatchObject({
        reason: 'QueryRejected',
        message: expect.stringContaining('too many samples'),
      });
      expect(others.map(({ arrivalRate }) => arrivalRate)).toEqual(NAMES.map(() => expect.any(Number)));
    };
    expectOnlyTheLeakyToFail(await readAll());
    outcomes.length = 0;
    expectOnlyTheLeakyToFail(await readAll());
    expect(outcomes.filter((outcome) => outcome === 'ok')).toHaveLength(1);

    const range = { start: past.end - 15, end: past.end, step: 15 };
    const histories = await Promise.all(queries.map(({ arrivalRate }) => source.range(arrivalRate, range, true)));
    expect(histories.map(({ reason, samples }) => reason ?? samples.length)).toEqual(['QueryRejected', 2, 2, 2, 2]);
  },
);
