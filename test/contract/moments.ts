/** Objects that a built checkout's controller stores at telling moments, while it scales a made-up application. */
import { join } from 'node:path';
import { pino } from 'pino';
import { VirtualClock } from '../../testbed/embedded/clock.js';
import { EmbeddedCluster } from '../../testbed/embedded/cluster.js';

const STEP = 5;
const STARTUP_TIME = 45;

/** web calls api, which calls db. Times are in seconds, and a pod has one core. */
const TIERS = [
  { name: 'web', demand: 0.005, wait: 0, workers: Infinity, replicas: 3 },
  { name: 'api', demand: 0.02, wait: 0.03, workers: Infinity, replicas: 8 },
  { name: 'db', demand: 0.002, wait: 0.04, workers: 2, replicas: 9 },
];

/** As a user would write it, with no demands, waits or workers. */
const SPEC = {
  sla: { responseTime: '250ms' },
  arrivalRate: { query: 'web_calls' },
  observedResponseTime: { query: 'web_seconds' },
  errorRatio: { query: 'error_ratio' },
  tiers: TIERS.map(({ name }, index) => ({
    name,
    ...(TIERS[index + 1] && { calls: [{ tier: TIERS[index + 1].name }] }),
    arrivalRate: { query: `${name}_calls` },
    cpuUsage: { query: `${name}_cores` },
    observedResponseTime: { query: `${name}_seconds` },
  })),
};

const waves = (minute) => 200 + 70 * Math.sin(minute / 6);
const slowFromMinute30 = (minute) => ({ rate: 200, delay: minute < 30 ? 0 : 0.47 });

/** Each is caught at the first status of which `reached` holds. `delay` is added to api's wait. */
const MOMENTS = {
  'an experiment under way': {
    conditions: slowFromMinute30,
    reached: ({ experiment, tiers }) => experiment?.stage === 'Trying' && tiers.every((tier) => tier.provenLoad),
  },
  'replicas that did not help': {
    conditions: slowFromMinute30,
    reached: ({ conditions }) => conditions.some(({ reason }) => reason === 'ReplicasDoNotHelp'),
  },
  'a learned call graph': {
    conditions: (minute) => ({ rate: waves(minute), delay: 0 }),
    reached: ({ incident, tiers }, minute) => minute >= 120 && !incident && tiers[2].concurrency,
  },
};

/** A call's time in one tier: its pod's core is shared, and Sakasegawa's formula gives the queue for a worker. */
function ownTime({ demand, workers }, wait, callsEachPod) {
  const busy = (seconds) => Math.min(0.99, callsEachPod * seconds);
  const held = wait + demand / (1 - busy(demand));
  if (workers === Infinity) return held;
  const share = busy(held / workers);
  return held * (1 + share ** (Math.sqrt(2 * (workers + 1)) - 1) / (workers * (1 - share)));
}

/** The value of each of the spec's queries. */
function readings({ rate, delay }, count) {
  const values = { error_ratio: 0 };
  let below = 0;
  for (const tier of TIERS.toReversed()) {
    const { name, demand, wait } = tier;
    const ready = count(name).readyReplicas;
    below += ownTime(tier, wait + (name === 'api' ? delay : 0), rate / ready);
    values[`${name}_calls`] = rate;
    values[`${name}_cores`] = rate * demand + 0.01 * ready;
    values[`${name}_seconds`] = below;
  }
  return values;
}

function podsOn(clock) {
  const readyAt = Object.fromEntries(TIERS.map(({ name, replicas }) => [name, Array(replicas).fill(0)]));
  return {
    count: (name) => ({
      replicas: readyAt[name].length,
      readyReplicas: readyAt[name].filter((time) => time <= clock.now()).length,
    }),
    scale(name, replicas) {
      readyAt[name] = Array.from({ length: replicas }, (_, pod) => readyAt[name][pod] ?? clock.now() + STARTUP_TIME);
    },
  };
}

async function statusAt(checkout, { conditions, reached }) {
  const built = (file) => import(join(checkout, 'dist', file));
  const { specSchema } = await built('api/spec.js');
  const { Metrics } = await built('controller/4-report/metrics.js');
  const { Controller } = await built('controller/controller.js');
  const { decide } = await built('policy/decide.js');

  const start = Date.UTC(2026, 0, 1) / 1000;
  const clock = new VirtualClock(start);
  const minute = () => (clock.now() - start) / 60;
  const pods = podsOn(clock);
  const identity = { key: 'contract/shop', namespace: 'contract', name: 'shop', uid: 'shop', createdAt: '' };
  const resource = { kind: 'valid', ...identity, generation: 1, paused: false, status: {} };
  const cluster = new EmbeddedCluster({ ...resource, spec: specSchema.parse(SPEC) }, pods);
  const source = {
    async query(queries) {
      const values = readings(conditions(minute()), pods.count);
      return queries.map((query) => ({ kind: 'sample', time: clock.now(), value: values[query] }));
    },
    range: async () => ({ kind: 'samples', samples: [] }),
  };
  const log = pino({ enabled: false });
  const ports = { cluster, findSource: () => source, decide, clock, log, metrics: new Metrics() };
  const controller = new Controller(ports, [identity.key]);
  try {
    while (minute() < 240) {
      await clock.advance(STEP);
      const { status } = cluster.resource;
      if (status.tiers && reached(status, minute())) return status;
    }
    throw new Error(`never came to ${reached}: the status is ${JSON.stringify(cluster.resource.status)}`);
  } finally {
    await controller.finish();
  }
}

/** The spec and the status, by the name of the moment. */
export async function storedMoments(checkout) {
  const moments = {};
  for (const [name, moment] of Object.entries(MOMENTS))
    moments[name] = { spec: SPEC, status: await statusAt(checkout, moment) };
  return moments;
}
