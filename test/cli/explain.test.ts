import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { World } from '../controller/world.js';
import { manifest, shopInput } from '../support/builders.js';
import { tierscale } from '../support/command.js';

async function duringCollapse() {
  const overrides = { arrivalRate: { query: 'rate' }, observedResponseTime: { query: 'time' } };
  const world = new World(overrides, 400);
  Object.assign(world, { replicas: { web: 5, app: 19, db: 12 }, answers: { time: 0.12 } });
  await world.run(1200);
  world.setRate(20);
  await world.run(300);
  return { world, text: JSON.stringify({ ...manifest(shopInput(overrides)), status: world.status }) };
}

it('gives each tier its load, what the model wants, the guard that applies, why, and until when', async () => {
  const { world, text } = await duringCollapse();
  const [plain, asJson] = await Promise.all(
    [[], ['-o', 'json']].map((more) => tierscale(['explain', '-f', '-', ...more], text)),
  );
  const { tiers, incident, slaMet } = JSON.parse(asJson.stdout);
  expect(tiers[1]).toMatchObject({
    name: 'app',
    arrivalRate: 20,
    desiredReplicas: world.counts[1],
    heldBy: 'Incident',
  });
  expect([tiers[1].modelReplicas < 4, slaMet, Date.parse(tiers[1].until) - Date.parse(incident.since)]).toEqual([
    true,
    true,
    1_800_000,
  ]);
  expect(plain.stdout).toMatch(/The SLA is met: requests take 120ms, against 150ms/);
  expect(plain.stdout).toMatch(/Why: +requests fell from 400 to 20 a second, so .*\n +Until: .* UTC/);
  expect(plain.stdout).not.toMatch(/undefined|NaN/);
});

it('does not say that tierscale sets the replicas while another autoscaler stops it', async () => {
  const ready = {
    type: 'Ready',
    status: 'False',
    reason: 'RivalAutoscaler',
    message: 'm',
    lastTransitionTime: '2026-01-01T00:00:00Z',
  };
  const text = JSON.stringify({ ...manifest(shopInput()), status: { observedGeneration: 1, conditions: [ready] } });
  expect((await tierscale(['explain', '-f', '-'], text)).stdout).toMatch(
    /^shop: mode Auto, but tierscale changes nothing/,
  );
});

it('reads a status from before the guards', async () => {
  const { status, stdout } = await tierscale(
    ['explain', '-f', '-'],
    readFileSync('test/controller/fixtures/v1alpha1-5d4fa0a.json', 'utf8'),
  );
  expect([status, /^app +\? /m.test(stdout), /undefined|NaN/.test(stdout)]).toEqual([0, true, false]);
});

it.each([
  [['-f', 'examples/shop.yaml'], 1, 'has no status'],
  [[], 2, 'name a TierAllocation'],
])('says what is missing for %j', async (args, exit, words) => {
  expect(await tierscale(['explain', ...args])).toMatchObject({ status: exit, stderr: expect.stringContaining(words) });
});

it('does not say that the model wants a count which is below what it wants', async () => {
  const resource = JSON.parse((await duringCollapse()).text);
  const free = { heldBy: undefined, heldBecause: undefined, heldUntil: undefined, desiredReplicas: 5 };
  resource.status.tiers = resource.status.tiers.map((tier, index) => ({ ...tier, ...free, modelReplicas: 5 + index }));
  const { stdout } = await tierscale(['explain', '-f', '-', '-o', 'json'], JSON.stringify(resource));
  const [same, more] = JSON.parse(stdout).tiers;
  expect(same.why).toMatch(/^this is what the model wants/);
  expect(more.why).toMatch(/^these counts already meet the SLA/);
});
