/** What finding one tier's series costs a Prometheus that holds a million, beside one interval's queries and a search of all names. */
import { specSchema } from '../../src/api/spec.js';
import { measure } from '../../src/controller/1-observe/measure.js';
import { sourceSchema } from '../../src/prometheus/config.js';
import { Catalog } from '../../src/prometheus/discovery/catalog.js';
import { PrometheusSource } from '../../src/prometheus/source.js';
import { Past } from '../../testbed/cluster/past.js';

const [NAMESPACES, PODS, ROUTES] = [100, 100, 10];
const METRICS = [
  'http_request_duration_seconds_count',
  'http_request_duration_seconds_sum',
  ...Array.from({ length: 8 }, (_, index) => `other_${index}_total`),
];
const ROUNDS = 9;

const past = new Past();
for (let space = 0; space < NAMESPACES; space++) {
  for (let index = 0; index < PODS; index++) {
    const [namespace, name] = [`n${space}`, index < 10 ? 'web' : `app${space}`];
    const pod = `${name}-5d8f7c9b6d-x7${String(index).padStart(3, '0')}`;
    const timing = { from: space === 0 && name === 'web' ? 900 : 0 };
    past.counter('container_cpu_usage_seconds_total', { namespace, pod, container: name }, 0.5, timing);
    for (let route = 0; route < ROUTES; route++) {
      for (const metric of METRICS) past.counter(metric, { namespace, pod, path: `/r${route}` }, 1, timing);
    }
  }
}
const store = await past.serve();
let requests = 0;
const source = new PrometheusSource(
  sourceSchema.parse({ url: store.url, timeout: '2m', params: { time: past.end } }),
  () => requests++,
);
const spec = specSchema.parse({
  sla: { responseTime: '2s' },
  metrics: { preset: 'Prometheus' },
  tiers: [{ name: 'web' }],
});
const search = (): ReturnType<Catalog['queries']> => new Catalog().queries(source, spec, 'n0', 0);
const queries = await search();
console.log(`web gets ${(await measure(source, spec, queries)).arrivalRate} of its ${10 * ROUTES} calls a second`);

const jobs = {
  "Finding one tier's series": search,
  "One interval's queries": () => measure(source, spec, queries),
  'Counting all series by name': () => source.series('count by (__name__) ({__name__=~".+"})'),
};
for (const [name, job] of Object.entries(jobs)) {
  const times = [];
  for (let round = 0; round < (name.startsWith('Counting') ? 1 : ROUNDS); round++) {
    requests = 0;
    const start = performance.now();
    await job();
    times.push(performance.now() - start);
  }
  console.log(`${name}: ${requests} requests, ${times.sort((a, b) => a - b)[times.length >> 1]!.toFixed(0)} ms`);
}
await store.stop();
