import { expect, it } from 'vitest';
import { OPERATOR_NAMESPACE } from '../../testbed/cluster/stage.js';
import { pause } from '../../testbed/cluster/wait.js';
import { FaultProxy } from '../support/proxy.js';
import { useStage } from './fixture.js';
import { HIGH, LOW, MIDDLE, optimumAt, QUICK } from './shop.js';

const world = useStage();

const LEASE = `/apis/coordination.k8s.io/v1/namespaces/${OPERATOR_NAMESPACE}/leases/tierscale`;
const leads = async (operator) => (await operator.metrics()).get('tierscale_leader') === 1;
const hasGrown = async (shop) => (await shop.replicas())[1] > HIGH * 0.025;

async function leaderAndStandby(leaderKubeconfig) {
  const leader = await world.stage.startOperator(['--leader-elect'], leaderKubeconfig);
  await expect.poll(() => leads(leader)).toBe(true);
  const standby = await world.stage.startOperator(['--leader-elect']);
  const shop = await world.shop();
  await shop.apply();
  await shop.reaches(optimumAt(MIDDLE));
  expect([await leads(standby), (await standby.get('/readyz')).status]).toEqual([false, 200]);
  return { leader, standby, shop };
}

it('a standby scales within 20 s of the leader being killed', async () => {
  const { leader, shop } = await leaderAndStandby();
  await leader.stop('SIGKILL');
  shop.setRate(HIGH);
  await expect.poll(() => hasGrown(shop), { timeout: 20_000 }).toBe(true);
  expect(shop.shrinks).toEqual([]);
});

it('on SIGTERM the leader gives up its lease, and a standby need not wait for it to end', async () => {
  const { leader, standby } = await leaderAndStandby();
  expect(await leader.stop('SIGTERM')).toBe(0);
  await expect.poll(() => leads(standby), { timeout: 6000 }).toBe(true);
  const { spec } = await world.stage.plane.client.get(LEASE);
  expect(spec).toMatchObject({
    leaseDurationSeconds: 15,
    leaseTransitions: 1,
    renewTime: expect.stringMatching(/\.\d{6}Z$/),
  });
});

it('a leader that was frozen past its lease writes nothing on waking', async () => {
  const proxy = await FaultProxy.start(world.stage.plane.port, world.stage.plane.identity);
  const { leader, standby, shop } = await leaderAndStandby(await world.stage.operatorKubeconfig({ server: proxy.url }));
  // It is frozen at the worst moment: it has decided to shrink, and is making its last check.
  const frozen = new Promise((resolve) => {
    proxy.intercept = ({ method, url }) => {
      if (method !== 'GET' || !url.endsWith('/tierallocations/shop')) return;
      proxy.intercept = undefined;
      resolve(leader.signal('SIGSTOP'));
    };
  });
  shop.setRate(LOW);
  await frozen;
  shop.setRate(HIGH);
  await expect.poll(() => hasGrown(shop)).toBe(true);

  proxy.requests.length = 0;
  leader.signal('SIGCONT');
  await pause(5);
  expect(proxy.requests.filter((line) => !line.startsWith('GET') && !line.includes('/leases/'))).toEqual([]);
  expect([await leads(leader), await leads(standby), shop.shrinks]).toEqual([false, true, []]);
  await proxy.stop();
});

it('a leader that cannot renew stops before its lease ends', async () => {
  const proxy = await FaultProxy.start(world.stage.plane.port, world.stage.plane.identity);
  const { leader, standby } = await leaderAndStandby(await world.stage.operatorKubeconfig({ server: proxy.url }));
  proxy.intercept = ({ url }, reply) => url.includes('/leases') && reply.writeHead(500).end();
  await expect.poll(() => leads(leader)).toBe(false);
  expect(await leads(standby)).toBe(false);
  await expect.poll(() => leads(standby)).toBe(true);
  await proxy.stop();
});

it('a restart in the middle of a scale-down delay neither cuts it short nor begins it again', async () => {
  const first = await world.stage.startOperator();
  const shop = await world.shop({ rate: HIGH });
  await shop.apply({ scaling: { ...QUICK, scaleDownDelay: '20s' } });
  await shop.reaches(optimumAt(HIGH));
  await pause(5);
  shop.setRate(LOW);
  const fell = performance.now();
  await pause(12);
  await first.stop('SIGKILL');
  await world.stage.startOperator();
  await expect.poll(() => shop.shrinks).not.toEqual([]);
  const waited = (performance.now() - fell) / 1000;
  expect(waited).toBeGreaterThan(19);
  expect(waited).toBeLessThan(31);
});
