import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { statusSchema } from '../../src/api/status.js';
import { learnedIn } from '../../src/controller/1-observe/restore-learned.js';
import { storedForm } from '../../src/controller/4-report/store-learned.js';
import { toAllocation } from '../../src/kube/allocation.js';
import { readyPodsQuery } from '../../src/prometheus/ready-pods.js';
import { moments } from '../contract/facts.js';
import { shopTiers } from '../policy/driver.js';
import { checkStatus, conditionOf } from '../support/status.js';
import { World } from './world.js';

const WATCHED = { observedResponseTime: { query: 'time' }, errorRatio: { query: 'errors' } };

function watched(overrides = {}, replicas = { web: 5, app: 19, db: 12 }) {
  const world = new World({ ...WATCHED, ...overrides });
  Object.assign(world, { replicas, answers: { time: 0.12, errors: 0 } });
  return world;
}

describe('a missed SLA', () => {
  it('shows in a condition, an Event, a metric and the attainment, and so does its end', async () => {
    const world = watched();
    await world.run(540);
    expect([conditionOf(world.status, 'SLAMet').status, world.status.attainment]).toEqual(['True', 1]);
    world.answers.time = 3.8;
    await world.run(16);
    const message = 'the response time is 3.8s, above the SLA of 150ms';
    expect(conditionOf(world.status, 'SLAMet')).toMatchObject({ status: 'False', reason: 'SLAMissed', message });
    expect(conditionOf(world.status, 'ScalingEffective')).toMatchObject({
      status: 'False',
      message: expect.stringMatching(/\dms.*3\.8s/),
    });
    expect(world.cluster.events).toContainEqual({ type: 'Warning', reason: 'SLAMissed', message });
    expect(await text(world.metrics.exposition())).toContain('tierscale_sla_met{namespace="test",name="shop"} 0');

    await world.run(44);
    world.restart();
    await world.run(120);
    world.answers.time = 0.12;
    await world.run(120);
    expect([conditionOf(world.status, 'SLAMet').status, world.status.incident]).toEqual(['True', undefined]);
    expect(world.status.attainment).toBeCloseTo(11 / 14, 1);
    expect(world.cluster.events.map(({ reason }) => reason)).toContain('Recovered');
    for (const status of world.cluster.statuses) checkStatus(status);
  });

  it('drops out of the attainment after a day', async () => {
    const world = watched({ scaling: { interval: '5m' } });
    world.answers.time = 1;
    await world.run(600);
    world.answers.time = 0.12;
    await world.run(22 * 3600);
    expect(world.status.attainment).toBeLessThan(0.995);
    await world.run(3 * 3600);
    expect(world.status.attainment).toBe(1);
  });
});

it('warns of Auto with no observed response time, and of nothing else', async () => {
  const worlds = [new World(), new World({ mode: 'Recommend' }), watched()];
  for (const world of worlds) await world.run(30);
  expect(worlds.map(({ status }) => conditionOf(status, 'Guarded')?.status)).toEqual(['False', undefined, undefined]);
});

describe('errors', () => {
  it('hold the counts when they are well above their usual share, and only then', async () => {
    const world = watched();
    world.answers.errors = 0.05;
    await world.run(2400);
    expect(world.status.incident).toBeUndefined();
    const before = world.counts;
    world.answers.errors = 0.6;
    world.setRate(300);
    await world.run(2400);
    expect([world.counts, world.status.incident.reason]).toEqual([before, 'ErrorsHigh']);
  });

  it('are refused as a percentage', async () => {
    const world = watched();
    world.answers.errors = 5;
    await world.run(15);
    expect(conditionOf(world.status, 'MetricsAvailable').reason).toBe('NotARatio');
  });
});

describe('a collapse in the rate, with nothing else observed', () => {
  it('is held through a restart, though Prometheus has lost its history, until incidentHold has passed', async () => {
    const world = new World({ scaling: { incidentHold: '20m' } }, 800);
    await world.run(1800);
    const before = world.counts;
    world.setRate(0);
    await world.run(600);
    world.timeline = [{ since: -Infinity, rate: 'NoData' }];
    world.setRate(0);
    world.restart();
    await world.run(540);
    expect([world.counts, world.status.tiers[1].heldBy]).toEqual([before, 'Incident']);
    await world.run(120);
    expect(world.counts).toEqual([1, 1, 1]);
  });

  it('is found in the history by a new resource', async () => {
    const world = new World({ mode: 'Recommend' }, 800);
    world.replicas = { web: 9, app: 37, db: 23 };
    await world.run(1800);
    world.setRate(50);
    await world.run(300);
    world.cluster.resource = { ...world.cluster.resource, status: {} };
    world.edit({ mode: 'Auto' });
    world.restart();
    await world.run(600);
    expect(world.counts).toEqual([9, 37, 23]);
  });

  it('is not what a new resource takes a return to the level of the last hour for', async () => {
    const tiers = shopTiers().map((tier) => ({ ...tier, visits: 1, arrivalRate: { query: 'rate' } }));
    const world = watched({ mode: 'Recommend', tiers });
    world.timeline = [{ since: -Infinity, rate: 100 }];
    await world.run(1800);
    world.setRate(300);
    await world.run(600);
    world.cluster.resource = { ...world.cluster.resource, status: {} };
    world.restart();
    await world.run(240);
    world.setRate(100);
    await world.run(180);
    expect([world.status.arrivalRate, world.status.incident]).toEqual([100, undefined]);
  });

  it('is not what the end of a surge is taken for', async () => {
    const world = new World({}, 200);
    await world.run(3600);
    world.setRate(900);
    await world.run(1800);
    world.setRate(200);
    await world.run(300);
    expect([world.status.incident, world.counts[1] < 20]).toEqual([undefined, true]);
  });
});

describe('the proven load', () => {
  const spare = () => ({ web: 15, app: 57, db: 36 });

  it('survives a restart, and lets the counts follow the rate down and no further', async () => {
    const world = watched({ mode: 'Recommend' }, spare());
    world.answers.time = 0.06;
    await world.run(300);
    world.setRate(300);
    await world.run(300);
    world.restart();
    await world.run(300);
    expect(world.status.tiers[1]).toMatchObject({ provenLoad: expect.closeTo(400 / 57, 2), heldBy: 'ProvenLoad' });
    expect(world.status.tiers[1].desiredReplicas).toSatisfy((count) => count >= 35 && count < 43);
  });

  it('is not raised by a step just because the operator restarts after it', async () => {
    const world = watched({}, spare());
    world.answers.time = 0.06;
    while (world.replicas.app === 57) await world.run(15);
    const stepped = world.replicas.app;
    world.restart();
    await world.run(60);
    expect([world.replicas.app, world.status.tiers[1].provenLoad]).toEqual([stepped, expect.closeTo(400 / 57, 2)]);
  });

  it('is forgotten once for each value of the annotation', async () => {
    const world = watched({ mode: 'Recommend' }, spare());
    const provenAfter = async (rate, change) => {
      world.setRate(rate);
      await world.run(600);
      change();
      await world.run(300);
      return world.status.tiers[1].provenLoad * 57;
    };
    await world.run(300);
    world.annotations = { 'tierscale.dev/forget': '1' };
    expect(await provenAfter(350, () => world.edit({}))).toBeCloseTo(350, 0);
    expect(await provenAfter(310, () => world.restart())).toBeCloseTo(350, 0);
  });

  it.each(moments())('is taken up from what $release stored of $moment', async ({ spec, status }) => {
    const world = new World({ ...spec, arrivalRate: { query: 'rate' } }, 'Unreachable');
    world.replicas = Object.fromEntries(status.tiers.map(({ name, desiredReplicas }) => [name, desiredReplicas]));
    world.edit({ arrivalRate: spec.arrivalRate });
    world.answers = new Proxy({}, { get: () => 'Unreachable' });
    world.cluster.resource = { ...world.cluster.resource, status };
    world.restart();
    await world.run(60);
    const loads = ({ tiers }) => tiers.map(({ provenLoad, desiredReplicas }) => [provenLoad, desiredReplicas]);
    expect(world.status.lastDecisionTime).not.toBe(status.lastDecisionTime);
    expect(loads(world.status)).toEqual(loads(status));
  });

  it('is seeded from the pods that Prometheus remembers', async () => {
    const world = watched({ mode: 'Recommend' }, spare());
    await world.run(600);
    for (const [name, pods] of Object.entries({ web: 5, app: 20, db: 12 })) {
      world.answers[readyPodsQuery('test', { kind: 'Deployment', name })] = pods;
    }
    world.cluster.resource = { ...world.cluster.resource, status: {} };
    world.restart();
    await world.run(30);
    expect(world.status.tiers.map(({ provenLoad }) => provenLoad)).toEqual([80, 20, 100]);
  });
});

describe('the status', () => {
  it('predicts for the ready replicas, and says when it last scaled', async () => {
    const world = new World({ scaling: { headroom: '0%' } });
    await world.run(300);
    const first = world.status.lastScaleTime;
    const ready = { ...world.replicas };
    world.cluster.workload = async (_, { name }) => ({
      kind: 'workload',
      replicas: world.replicas[name],
      readyReplicas: ready[name],
    });
    world.restart();
    await world.run(60);
    expect(world.status.lastScaleTime).toBe(first);
    world.setRate(480);
    await world.run(30);
    expect(Number.parseFloat(world.status.predictedResponseTime)).toBeGreaterThan(200);
    expect(Number.parseFloat(world.status.nextResponseTime)).toBeLessThanOrEqual(150);
    expect(Date.parse(world.status.lastScaleTime) - Date.parse(first)).toBeGreaterThan(350_000);
  });

  it('does not count the pods that it has just removed as ready', async () => {
    const world = new World({ scaling: { headroom: '0%', scaleDownDelay: '0s' } });
    world.replicas = { web: 50, app: 50, db: 50 };
    await world.run(1);
    expect(world.status.tiers.map(({ readyReplicas }) => readyReplicas)).toEqual(world.counts);
    expect([world.counts[1] < 50, world.status.predictedResponseTime]).toEqual([true, world.status.nextResponseTime]);
  });

  it('is seldom written while all is calm, though more is kept in it', async () => {
    const world = watched(
      { tiers: shopTiers().map((tier) => ({ ...tier, minReplicas: 20, maxReplicas: 20 })) },
      { web: 20, app: 20, db: 20 },
    );
    await world.run(3600);
    const before = world.cluster.statuses.length;
    await world.run(3600);
    expect(world.cluster.statuses.length - before).toBeLessThanOrEqual(6);
  });

  it('gives back what it was given', async () => {
    const world = watched();
    await world.run(900);
    world.answers.time = 1;
    await world.run(60);
    const { status } = world;
    expect([status.experiment.stage, status.tiers[1].memory.healthyReplicas > 0]).toEqual(['Trying', true]);
    expect(status).toMatchObject(JSON.parse(JSON.stringify(storedForm(learnedIn(status)))));
  });

  it('is survived when someone has filled it with nonsense', async () => {
    const memory = {
      healthyReplicas: -3,
      step: 1e9,
      limit: -1,
      limitUntil: 'soon',
      cpuUsage: -1,
      responseTime: 'slow',
    };
    const world = watched();
    world.cluster.resource.status = {
      incident: { reason: 'Gremlins', message: '', since: 'never' },
      memory: { arrivalRate: -5, minutesMet: [1], minutesMissed: [], lastMinute: 'x' },
      tiers: [{ name: 'app', provenLoad: -2, concurrency: -1, waitTime: '5ms', memory }, { name: 'gone' }],
    };
    world.restart();
    await world.run(60);
    expect(conditionOf(world.status, 'Ready').reason).toBe('Scaling');
  });
});

describe('an object that 5d4fa0a stored', () => {
  const stored = JSON.parse(readFileSync('test/controller/fixtures/v1alpha1-5d4fa0a.json', 'utf8'));

  it('opens whole', () => {
    expect([toAllocation(stored).kind, statusSchema.parse(stored.status)]).toEqual(['valid', stored.status]);
  });

  it('is taken up with what it had learned, and with its counts', async () => {
    const world = new World(stored.spec);
    world.replicas = Object.fromEntries(
      stored.status.tiers.map(({ name, currentReplicas }) => [name, currentReplicas]),
    );
    world.answers = { cpu_web: 'NoData', cpu_app: 'NoData', cpu_db: 'NoData', time: 'NoData' };
    world.cluster.resource.status = stored.status;
    world.restart();
    await world.run(1);
    const learned = ({ tiers, calibration }) => [
      calibration,
      tiers.map(({ serviceDemand, idleCores }) => [serviceDemand, idleCores]),
    ];
    expect(learned(world.status)).toEqual(learned(stored.status));
    expect(
      world.status.tiers.every((tier, index) => tier.currentReplicas >= stored.status.tiers[index].currentReplicas),
    ).toBe(true);
  });
});
