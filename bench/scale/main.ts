/** `npm run bench:scale`: the built operator with many resources, on a real API server and Prometheus. It needs Linux. */
import { loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { formatDuration, type Seconds } from '../../src/api/duration.js';
import { Prometheus } from '../../testbed/cluster/prometheus.js';
import { Stage } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { markdownTable } from '../markdown.js';
import { median, quantile } from '../statistics.js';
import { Fleet } from './fleet.js';
import { growthOf, pastOf } from './shops.js';
import { INTERVAL, mebibytes, Trial } from './trial.js';
import { cores, mostResident, p99Bound, perSecond, rangesAsked, total } from './usage.js';

const READY_PATIENCE: Seconds = 1200;
const WARM_UP_PATIENCE: Seconds = 600;
const GROWTH_PATIENCE: Seconds = 300;
const SPEC_CHANGES = 100;
const GROWN = 11;
const SOAK_ROWS = 5;

const { values } = parseArgs({
  options: {
    sizes: { type: 'string', default: '100,1000' },
    soak: { type: 'string', default: '0' },
    window: { type: 'string', default: '2' },
    history: { type: 'string', default: '15' },
  },
});
const sizes = values.sizes.split(',').map(Number);
const soakSpan = (Number(values.soak) * 60) / SOAK_ROWS;
const [window, history] = [Number(values.window) * 60, Number(values.history) * 60];
const rising = sizes.every((size, index) => Number.isInteger(size) && size > (sizes[index - 1] ?? 0));
if (!rising || !(soakSpan >= 0) || !(window >= INTERVAL) || !(history > 0)) {
  console.error(
    'usage: npm run bench:scale -- [--sizes RISING,COUNTS] [--window MINUTES] [--history MINUTES] [--soak MINUTES]',
  );
  process.exit(2);
}

const stage = await Stage.start({ controllers: [], prometheus: { scrapeInterval: '1h' } });
await stage.install();
const fleet = new Fleet(stage.plane);

type Row = Record<string, string>;

function print(rows: Row[]): void {
  const cells = rows.map((row) => Object.values(row));
  console.log(`${markdownTable(Object.keys(rows[0]!), cells)}\n`);
}

async function steadyState(trial: Trial, size: number): Promise<Row> {
  const ready = await trial.untilReady(size, READY_PATIENCE);
  await trial.warmUp(size, WARM_UP_PATIENCE);
  const sights = await trial.watch(window);
  const [before, after] = [sights[0]!, sights.at(-1)!];
  const perTick = (prefix: string): string => ((perSecond(before, after, prefix) * INTERVAL) / size).toFixed(2);
  const used = (name: string): string => cores(before, after, name).toFixed(2);
  return {
    Resources: String(size),
    'All Ready after': ready === undefined ? 'never' : formatDuration(Math.round(ready)),
    'Measured from': formatDuration(Math.round(before.time - trial.started)),
    'Loop lag, p99': `≤ ${formatDuration(p99Bound(before, after, 'tierscale_loop_lag_seconds'))}`,
    'Reconcile, p99': `≤ ${formatDuration(p99Bound(before, after, 'tierscale_reconcile_duration_seconds'))}`,
    Cores: used('operator'),
    'Most resident': mebibytes(mostResident(trial.operator.pid)),
    Reconciles: perTick('tierscale_reconciles'),
    'API requests': perTick('tierscale_kubernetes_requests'),
    'Prometheus requests': perTick('tierscale_prometheus_requests'),
    'Prometheus, ms': ((cores(before, after, 'prometheus') * INTERVAL * 1000) / size).toFixed(1),
    'Operator, ms': ((cores(before, after, 'operator') * INTERVAL * 1000) / size).toFixed(1),
    'Range queries so far': String(after.ranges),
    'Cores: API server / Prometheus / benchmark': ['api', 'prometheus', 'benchmark'].map(used).join(' / '),
    'Load average': loadavg()[0]!.toFixed(1),
  };
}

async function specChanges(): Promise<Row> {
  const delays = [];
  for (let change = 0; change < SPEC_CHANGES; change++) {
    delays.push(await fleet.timeSpecChange(fleet.shops.at(-1 - (change % fleet.shops.length))!));
    await pause(0.1);
  }
  return {
    'Spec change, median / p99': `${formatDuration(median(delays))} / ${formatDuration(quantile(delays, 0.99))}`,
  };
}

/** While no operator runs, the load doubles at a few shops, from the first by name to the last. */
async function restart(prometheus: Prometheus, storage: string): Promise<Row> {
  const { shops } = fleet;
  const spread = Array.from({ length: GROWN }, (_, index) => Math.round((index * (shops.length - 1)) / (GROWN - 1)));
  const grown = [...new Set(spread)].map((index) => shops[index]!);
  // Prometheus sees new blocks when it starts.
  await prometheus.daemon.stop('SIGTERM');
  await growthOf(grown, GROWTH_PATIENCE).blocks(storage);
  await prometheus.daemon.start();
  const growths = grown.map((shop) =>
    Promise.race([fleet.timeGrowth(shop), pause(GROWTH_PATIENCE).then(() => Infinity)]),
  );
  const { operator } = await Trial.start(stage, prometheus);
  const delays = await Promise.all(growths);
  const ranges = await rangesAsked(prometheus);
  // It gives up the lease, which the next size would otherwise wait for.
  await operator.stop('SIGTERM');
  return {
    'Restart to scale-up, median / slowest': `${formatDuration(median(delays))} / ${formatDuration(Math.max(...delays))}`,
    'Range queries by then': String(ranges),
  };
}

/** One resource a second is replaced. */
async function soak(trial: Trial, size: number): Promise<Row[]> {
  const rows: Row[] = [];
  for (let replaced = 0; rows.length < SOAK_ROWS;) {
    const watched = trial.watch(soakSpan);
    for (const end = performance.now() + soakSpan * 1000; performance.now() < end; replaced += 10) {
      await Promise.all([pause(10), fleet.closeOldest(10).then(() => fleet.growTo(size))]);
    }
    const sights = await watched;
    const all = (name: string): number[] => sights.map((sight) => total(sight, name));
    rows.push({
      Soak: formatDuration(soakSpan * (rows.length + 1)),
      'Resources replaced': String(replaced),
      'Median resident': mebibytes(median(all('process_resident_memory_bytes'))),
      'Least heap in use': mebibytes(Math.min(...all('nodejs_heap_size_used_bytes'))),
    });
  }
  return rows;
}

const rows: Row[] = [];
for (const size of sizes) {
  await fleet.growTo(size);
  // The series are written ahead of time, for as long as the run can last.
  const length = READY_PATIENCE + WARM_UP_PATIENCE + window + GROWTH_PATIENCE + SOAK_ROWS * soakSpan + 120;
  const soaks = soakSpan > 0 && size === sizes.at(-1);
  const storage = await pastOf(size + (soaks ? SOAK_ROWS * (soakSpan + 10) : 0), history, length).blocks();
  const prometheus = await Prometheus.start({ storage, program: 'prometheus3' });

  const trial = await Trial.start(stage, prometheus);
  const row = await steadyState(trial, size);
  console.error(row);
  Object.assign(row, await specChanges());
  if (soaks) print(await soak(trial, size));
  await trial.operator.stop('SIGTERM');
  rows.push({ ...row, ...(await restart(prometheus, storage)) });
  console.error(rows.at(-1));
  await stage.stopOperators();
  await prometheus.stop();
}
print(rows);
console.log('Reconciles, requests and milliseconds of CPU are for each resource and interval.');
await stage.stop();
process.exit(0);
