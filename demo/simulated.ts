/** `npm run demo`: the operator's own controller scales a simulated shop through a day. */
import { resolve } from 'node:path';
import { pino } from 'pino';
import { describeSimulation } from '../dist/cli/simulate/print.js';
import { Metrics } from '../dist/controller/4-report/metrics.js';
import { Controller } from '../dist/controller/controller.js';
import { decide } from '../dist/policy/decide.js';
import { writeReport } from '../dist/report/report.js';
import { Application } from '../dist/simulator/application.js';
import { optimumFor } from '../dist/simulator/policies/optimum.js';
import { STEP } from '../dist/simulator/replay.js';
import { paint } from '../dist/text/colour.js';
import { applicationOf } from '../dist/what-if/application.js';
import { readManifest } from '../dist/what-if/manifest.js';
import { simulate } from '../dist/what-if/simulation.js';
import { VirtualClock } from '../testbed/embedded/clock.js';
import { EmbeddedCluster } from '../testbed/embedded/cluster.js';
import { dayOfTraffic } from '../testbed/traffic.js';
import { simulatedPrometheus, withQueries } from './metrics.js';

const MANIFEST = 'examples/storefront.yaml';
const REPORT = resolve('tierscale-report.html');
const REPLICAS_WIDTH = 17;
const MIDNIGHT = Date.UTC(2026, 0, 1) / 1000;

const shop = applicationOf(await readManifest({ filename: MANIFEST }));
const { spec } = shop;
const rates = dayOfTraffic();
const application = new Application(spec, optimumFor(spec, rates[0]!));
const clock = new VirtualClock(MIDNIGHT);

const indexOf = (name: string): number => spec.tiers.findIndex((tier) => tier.name === name);
const identity = { key: 'demo/shop', namespace: 'demo', name: shop.name, uid: 'shop', createdAt: '' };
const cluster = new EmbeddedCluster(
  { kind: 'valid', ...identity, generation: 1, paused: false, spec: withQueries(spec), status: {} },
  {
    count: (name) => application.tiers[indexOf(name)]!,
    scale: (name, replicas) => application.scale(indexOf(name), replicas),
  },
);
const prometheus = simulatedPrometheus(application, spec, () => clock.now());
const ports = {
  cluster,
  findSource: () => prometheus,
  decide,
  clock,
  log: pino({ enabled: false }),
  metrics: new Metrics(),
};
const controller = new Controller(ports, [identity.key]);

console.log(`tierscale's real reconcile loop is scaling ${MANIFEST} through a generated day of traffic.`);
console.log(
  paint('yellow', 'The cluster, the shop and Prometheus are simulated.'),
  'For real servers: npm run demo:cluster\n',
);
console.log(`Replicas are those of ${spec.tiers.map((tier) => tier.name).join('/')}.`);
console.log(paint('dim', ` TIME  REQ/S  ${'REPLICAS'.padStart(REPLICAS_WIDTH)}  RESPONSE  THE HOUR'S LAST DECISION`));

for (const [minute, rate] of rates.entries()) {
  for (let second = 0; second < 60; second += STEP) {
    application.advance(STEP, rate);
    await clock.advance(STEP);
  }
  if (minute % 60 < 59) continue;
  const cells = [
    `${String((minute + 1) / 60).padStart(2, '0')}:00`,
    application.arrivalRate.toFixed(0).padStart(5),
    cluster.resource.status.replicas!.padStart(REPLICAS_WIDTH),
    `${(application.responseTime * 1000).toFixed(0)}ms`.padStart(8),
    cluster.events.splice(0).at(-1)?.message ?? paint('dim', 'no change'),
  ];
  console.log(cells.join('  '));
}
await controller.finish();

const samples = rates.map((rate, minute) => ({ time: minute * 60, rate }));
const simulation = simulate(shop, { source: 'a generated day', dated: false, samples }, {});
await writeReport(REPORT, simulation);
console.log(`\n${describeSimulation(simulation)}\n\nReport: ${REPORT}`);
