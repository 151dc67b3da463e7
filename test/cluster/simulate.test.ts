import { afterAll, beforeAll, expect, it } from 'vitest';
import { Past } from '../../testbed/cluster/past.js';
import { manifest } from '../support/builders.js';
import { tierscale } from '../support/command.js';

const HOURS = 4;
const timing = { from: HOURS * 3600, interval: 30 };
const past = new Past(Math.floor(Date.now() / 1000));
let store;

beforeAll(async () => {
  past.counter('requests_total', {}, 200, timing);
  past.add('response_seconds', {}, (elapsed) => (elapsed < timing.from - 1800 ? 0.1 : 0.3), timing);
  const web = (elapsed) => (elapsed < timing.from - 3600 ? 10 : 20);
  // Two replicas of kube-state-metrics, one of them scraped without honor_labels.
  past.add('kube_deployment_spec_replicas', { namespace: 'shop', deployment: 'web' }, web, timing);
  const exported = { namespace: 'monitoring', exported_namespace: 'shop' };
  past.add('kube_deployment_spec_replicas', { ...exported, deployment: 'web' }, web, timing);
  past.add('kube_statefulset_replicas', { ...exported, statefulset: 'db' }, () => 5, timing);
  past.add('kube_deployment_spec_replicas', { namespace: 'other', deployment: 'web' }, () => 99, timing);
  store = await past.serve();
});
afterAll(() => store?.stop());

const shop = JSON.stringify(
  manifest({
    sla: { responseTime: '150ms' },
    arrivalRate: { query: 'sum(rate(requests_total[2m]))' },
    observedResponseTime: { query: 'max(response_seconds)' },
    tiers: [
      { name: 'web', serviceDemand: '5ms', cost: 0.04 },
      { name: 'db', serviceDemand: '10ms', cost: 0.2, targetRef: { kind: 'StatefulSet', name: 'db' } },
    ],
  }),
);

async function simulate(...args) {
  const { status, stdout, stderr } = await tierscale(
    ['simulate', '-f', '-', '--prometheus-url', store.url, '--since=3h', ...args],
    shop,
  );
  expect([status, stderr]).toEqual([0, '']);
  return stdout;
}

it('compares with the replicas that really ran, in money', async () => {
  const { policies, observedAttainment } = JSON.parse(await simulate('-n=shop', '--price-per=hour', '-o=json'));
  const { name, cost, monthlyCost, attainment, scalingEvents } = policies.at(-1);
  expect({ name, attainment, scalingEvents }).toEqual({ name: 'actual', attainment: 1, scalingEvents: 1 });
  // Of the two scored hours, web had 10 replicas in one and 20 in the other.
  expect(cost).toBeCloseTo(15 * 0.04 + 5 * 0.2, 1);
  expect(monthlyCost).toBeCloseTo(730 * cost);
  expect(observedAttainment).toBeCloseTo(150 / 180, 1);
  expect(await simulate('-n=shop', '--price-per=hour')).toMatch(
    /less than the replicas that really ran: \d+ a month saved/,
  );
});

it.each([
  [['-n=other'], /kube-state-metrics has no full record of "db"/],
  [['-n=shop', '--peak-rate=900'], /not scaled/],
])('says why they are left out with %s', async (args, note) => {
  const { policies, notes } = JSON.parse(await simulate(...args, '-o=json'));
  expect(policies.at(-1).name).toBe('keda-tuned');
  expect(notes.join(' ')).toMatch(note);
});
