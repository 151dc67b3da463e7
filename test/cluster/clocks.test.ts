/** A process's clock is set by a module that it loads first, and the API server's by rewriting its Date headers. */
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { pause } from '../../testbed/cluster/wait.js';
import { tierscale } from '../support/command.js';
import { saved } from '../support/files.js';
import { FaultProxy } from '../support/proxy.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, optimumAt, QUICK } from './shop.js';

const world = useStage();
afterEach(() => vi.unstubAllEnvs());

const SHIFTED_DATE = `
  const Real = Date;
  const now = () => Real.now() + process.env.CLOCK_AHEAD * 1000;
  globalThis.Date = new Proxy(Real, {
    construct: (_, args, kind) => Reflect.construct(Real, args.length > 0 ? args : [now()], kind),
    get: (_, name) => (name === 'now' ? now : Real[name]),
  });`;
const clockAhead = (seconds) => ({
  NODE_OPTIONS: `--require ${saved('clock.cjs', SHIFTED_DATE)}`,
  CLOCK_AHEAD: `${seconds}`,
});

async function apiServerAhead(seconds) {
  const proxy = await FaultProxy.start(world.stage.plane.port, world.stage.plane.identity);
  onTestFinished(() => proxy.stop());
  proxy.intercept = (_request, response) => {
    const writeHead = response.writeHead.bind(response);
    response.writeHead = (status, headers) =>
      writeHead(status, Object.assign(headers, { date: new Date(Date.now() + seconds * 1000).toUTCString() }));
  };
  return proxy.url;
}

it.each([-420, 420])(
  'with the API server %i s ahead of Prometheus, replicas minutes apart have one leader, which reads the right history',
  async (ahead) => {
    const opened = Date.now() / 1000;
    const shop = await world.shop({ rate: LOW, replicas: optimumAt(HIGH) });
    await pause(6);
    const kubeconfig = await world.stage.operatorKubeconfig({ server: await apiServerAhead(ahead) });
    const start = (seconds) => {
      for (const [name, value] of Object.entries(clockAhead(seconds))) vi.stubEnv(name, value);
      return world.stage.startOperator(['--leader-elect'], kubeconfig);
    };
    const leads = async (operator) => (await operator.metrics()).get('tierscale_leader') === 1;
    const behind = await start(-300);
    await expect.poll(() => leads(behind)).toBe(true);
    const before = await start(300);

    await shop.apply({ scaling: { ...QUICK, scaleDownDelay: '3m' } });
    // The delay counts from the first sample, which only the history shows.
    const delayBegan = async () => Date.parse((await shop.status()).tiers?.[1].heldUntil) / 1000 - 180 - ahead;
    await expect.poll(async () => Math.abs((await delayBegan()) - opened), { timeout: 20_000 }).toBeLessThan(5);
    const decidedAhead = (Date.parse((await shop.status()).lastDecisionTime) - Date.now()) / 1000;
    expect(Math.abs(decidedAhead - ahead)).toBeLessThan(30);
    await pause(2);
    expect([await leads(behind), before.output.includes('"leading"'), shop.shrinks]).toEqual([true, false, []]);
  },
);

it('check names the clocks that differ, and none that agree', async () => {
  const { plane, prometheus } = world.stage;
  const shop = await world.shop();
  const clocks = async (kubeconfig, env) => {
    const args = ['check', '-f', '-', '-n', shop.namespace, '-o', 'json', '--kubeconfig', kubeconfig];
    const { stdout } = await tierscale(
      [...args, '--prometheus-url', prometheus.url],
      JSON.stringify(shop.manifest()),
      env,
    );
    return JSON.parse(stdout).findings.filter(({ subject }) => subject === 'clocks');
  };
  expect(await clocks(plane.kubeconfig)).toEqual([]);
  const [{ level, message }] = await clocks(
    plane.kubeconfigFor({ server: await apiServerAhead(600) }),
    clockAhead(270),
  );
  expect(level).toBe('warning');
  expect(message).toMatch(/API server's clock is 5m\d+s ahead of .*Prometheus's clock is 4m\d+s behind/);
});
