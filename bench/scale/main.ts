/** `npm run bench:scale`: the built operator with many resources, on a real API server and a real Prometheus. */
import { parseArgs } from 'node:util';
import { formatDuration, type Seconds } from '../../src/api/duration.js';
import { Stage } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { freePort } from '../../testbed/loopback.js';
import { markdownTable } from '../markdown.js';
import { median, quantile } from '../statistics.js';
import { Fleet } from './fleet.js';
import { p99Bound, perSecond, read, total, type Reading } from './usage.js';

const INTERVAL: Seconds = 15;
const WINDOW: Seconds = 120;
const SETTLING_PATIENCE: Seconds = 600;
const SPEC_CHANGES = 200;
const SOAK_ROWS = 5;

const { values } = parseArgs({
  options: { sizes: { type: 'string', default: '100,1000' }, soak: { type: 'string', default: '20' } },
});
const sizes = values.sizes.split(',').map(Number);
const soakMinutes = Number(values.soak);
if (!sizes.every((size, index) => Number.isInteger(size) && size > (sizes[index - 1] ?? 0)) || !(soakMinutes >= 0)) {
  console.error('usage: npm run bench:scale -- [--sizes RISING,COUNTS] [--soak MINUTES]');
  process.exit(2);
}

const port = await freePort();
const stage = await Stage.start({
  controllers: [],
  prometheus: { targets: { operator: port }, scrapeInterval: `${INTERVAL}s` },
});
await stage.install();
const fleet = new Fleet(stage);

const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(0)} MiB`;
const overTime = async (operation: string, metric: string, span: Seconds): Promise<string> =>
  mebibytes(await stage.prometheus.value(`${operation}_over_time(${metric}{job="operator"}[${Math.ceil(span)}s])`));

const rows: string[][] = [];
for (const size of sizes) {
  await stage.stopOperators();
  await fleet.growTo(size);
  const operator = await stage.startOperator(['--leader-elect'], undefined, port);
  const started = await read(operator);
  // It has settled when it knows every resource, and makes hardly any requests.
  let [before, last]: [Reading, Reading] = [started, started];
  do {
    await pause(INTERVAL);
    [last, before] = [before, await read(operator)];
    console.error(
      `${size}: ${total(before, 'tierscale_resources')} resources, ${perSecond(last, before, 'tierscale_kubernetes_requests').toFixed(1)} requests a second`,
    );
  } while (
    before.time - started.time < SETTLING_PATIENCE &&
    (total(before, 'tierscale_resources') < size ||
      perSecond(last, before, 'tierscale_kubernetes_requests') > 1 + size / 100)
  );

  await pause(WINDOW);
  const after = await read(operator);
  const perTick = (prefix: string): string => ((perSecond(before, after, prefix) * INTERVAL) / size).toFixed(3);
  const delays = [];
  for (let change = 0; change < SPEC_CHANGES; change++) {
    delays.push(await fleet.timeSpecChange(fleet.shops.at(-1 - (change % size))!, 20 + Math.floor(change / size)));
    await pause(0.1);
  }
  rows.push([
    String(size),
    formatDuration(Math.round(before.time - started.time)),
    `≤ ${formatDuration(p99Bound(before, after, 'tierscale_loop_lag_seconds'))}`,
    perSecond(before, after, 'process_cpu_seconds_total').toFixed(3),
    await overTime('max', 'process_resident_memory_bytes', performance.now() / 1000 - started.time),
    perTick('tierscale_kubernetes_requests'),
    perTick('tierscale_prometheus_requests'),
    `${formatDuration(median(delays))} / ${formatDuration(quantile(delays, 0.99))}`,
  ]);
  console.error(rows.at(-1)!.join(' | '));
}
const titles = [
  'Resources',
  'Settled after',
  'Loop lag, p99',
  'Cores',
  'Most resident',
  'API requests',
  'Prometheus requests',
  'Spec change, median / p99',
];
console.log(`${markdownTable(titles, rows)}\n\nRequests are for each resource and interval.\n`);

const soak: string[][] = [];
const span = (soakMinutes * 60) / SOAK_ROWS;
for (let replaced = 0; soakMinutes > 0 && soak.length < SOAK_ROWS;) {
  for (const end = performance.now() + span * 1000; performance.now() < end; replaced += 10) {
    await Promise.all([pause(10), fleet.closeOldest(10).then(() => fleet.growTo(sizes.at(-1)!))]);
  }
  const memory = [
    overTime('avg', 'process_resident_memory_bytes', span),
    overTime('min', 'nodejs_heap_size_used_bytes', span),
  ];
  soak.push([formatDuration(span * (soak.length + 1)), String(replaced), ...(await Promise.all(memory))]);
  console.error(soak.at(-1)!.join(' | '));
}
if (soak.length > 0)
  console.log(markdownTable(['Soak', 'Resources replaced', 'Mean resident', 'Least heap in use'], soak));
await stage.stop();
process.exit(0);
