import { describe, expect, it } from 'vitest';
import { layOut } from '../../src/report/layout.js';
import { ladder } from '../../testbed/graphs.js';
import { manifest, shopInput } from '../support/builders.js';
import { tierscale } from '../support/command.js';

const storefront = (...args) => tierscale(['plan', '-f', 'examples/storefront.yaml', ...args]);
const plan = (resource, ...args) => tierscale(['plan', '-f', '-', ...args], JSON.stringify(resource));

describe.concurrent('plan, for a graph', () => {
  it('shows where the time goes, and what limits each tier', async () => {
    const { stdout } = await storefront('--rate=400');
    expect(stdout).toMatch(/^search +9ms +[\d.]+ms +70ms +[\d.]+ms +[\d.]+ms +workers \(CPU at \d+%\)$/m);
    expect(stdout).toContain('Critical path  gateway → auth → search → stock');
  });

  it("gives times that add up, and with --verify the simulator's", async () => {
    const pooled = { name: 'web', serviceDemand: '9ms', waitTime: '70ms', concurrency: 4 };
    const resource = manifest(shopInput({ sla: { responseTime: '130ms', fixedDelay: '20ms' }, tiers: [pooled] }));
    const { responseTime, simulated, tiers } = JSON.parse(
      (await plan(resource, '--rate=400', '--verify', '-o=json')).stdout,
    );
    const [{ time, cpuTime, queueTime, waitTime, limitedBy }] = tiers;
    expect([time + 0.02, cpuTime + queueTime + waitTime + 0.02]).toEqual(
      [1, 2].map(() => expect.closeTo(responseTime, 9)),
    );
    expect(limitedBy).toBe('Slots');
    expect(Math.abs(simulated.responseTime / responseTime - 1)).toBeLessThan(0.05);
  });

  it('says why it cannot verify 2⁵⁰ calls a request', async () => {
    const tiers = ladder(50, { parallel: 'both' }, { serviceDemand: '1ns' });
    const { status, stdout } = await plan(manifest(shopInput({ tiers })), '--rate=0.000001', '--verify');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/Simulated +no: it would take/)]);
  });

  it('refuses an algorithm that cannot apply', async () => {
    const tiers = [{ name: 'web', serviceDemand: '9ms', concurrency: 4 }];
    const { status, stderr } = await plan(manifest(shopInput({ tiers, solver: { algorithm: 'FPTAS' } })), '--rate=1');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/FPTAS solves only .* concurrency/)]);
  });
});

it("draws each tier to the right of its callers, and no arrow through a tier's box", () => {
  const arrows = [
    [0, 1],
    [0, 3],
    [1, 2],
    [2, 3],
    [0, 4],
  ].map(([from, to]) => ({ from: from!, to: to! }));
  const { places, routes } = layOut([0, 4, 1, 2, 3], arrows);
  expect(places.map(({ column }) => column)).toEqual([0, 1, 2, 3, 1]);
  expect(routes[1]!.map(({ column }) => column)).toEqual([0, 1, 2, 3]);
  for (const cell of routes.flatMap((route) => route.slice(1, -1))) expect(places).not.toContainEqual(cell);
});
