import { describe, expect, it } from 'vitest';
import { shopSpec } from '../support/builders.js';
import { DELAYED, Driver, optimum, PAPER, shopTiers } from './driver.js';

const best = (rate) => optimum(shopSpec(), rate).replicas;

describe('with a fixed headroom', () => {
  it("gives the paper's optimum from the first call, with no headroom and no delay", () => {
    const driver = new Driver({ scaling: PAPER }, [50, 50, 50]);
    driver.ready = [0, 0, 0];
    for (const rate of [400, 410, 37, 900, 899, 0, 123.4]) {
      driver.step(rate);
      expect(driver.decision.cost).toBe(optimum(driver.spec, rate).cost);
      expect(driver.decision.nextResponseTime).toBeLessThanOrEqual(0.15);
    }
  });

  it('plans for the margin', () => {
    const driver = new Driver({ scaling: { ...PAPER, headroom: '25%' } });
    expect(driver.step(400)).toEqual(best(500));
    expect(driver.decision).toMatchObject({ arrivalRate: 400, plannedRate: 500 });
  });

  it('grows at once, and shrinks when low readings have covered the delay', () => {
    const driver = new Driver({ scaling: DELAYED });
    driver.run(300, 100);
    expect(driver.step(800)).toEqual(best(800));
    expect(driver.run(120, 100)).toEqual(best(800));
    expect(driver.holds).toEqual(['ScaleDownDelay', 'ScaleDownDelay', 'ScaleDownDelay']);
    expect(driver.step(100)).toEqual(best(100));
    expect(driver.holds).toEqual([undefined, undefined, undefined]);
  });

  it('keeps counts that cost no more than the optimum', () => {
    const tiers = ['a', 'b'].map((name) => ({ name, serviceDemand: '10ms' }));
    const overrides = { sla: { responseTime: '70ms' }, tiers, scaling: PAPER };
    expect(optimum(shopSpec(overrides), 300).cost).toBe(9);
    expect(new Driver(overrides, [4, 5]).step(300)).toEqual([4, 5]);
    expect(new Driver(overrides, [5, 4]).step(300)).toEqual([5, 4]);
  });
});

describe('a change of spec', () => {
  it.each([
    ['a looser SLA', { sla: { responseTime: '600ms' } }],
    ['a lower demand', { tiers: shopTiers({ app: { serviceDemand: '5ms' } }) }],
    ['fewer visits', { tiers: shopTiers({ db: { visits: 1 } }) }],
  ])('shrinks at once for %s', (_, change) => {
    const driver = new Driver({ scaling: DELAYED });
    driver.run(300, 400);
    driver.spec = shopSpec({ scaling: DELAYED, ...change });
    expect(driver.step(400)).toEqual(optimum(driver.spec, 400).replicas);
  });

  it('keeps the delay running when tiers are reordered, renamed and removed', () => {
    const driver = new Driver({ scaling: DELAYED });
    driver.run(300, 800);
    driver.run(60, 100);
    const [web, , db] = shopTiers();
    driver.spec = shopSpec({ scaling: DELAYED, tiers: [db, { ...web, name: 'front', targetRef: { name: 'web' } }] });
    driver.replicas = [driver.replicas[2], driver.replicas[0]];
    expect(driver.run(60, 100)).toEqual(optimum(driver.spec, 800).replicas);
    expect(driver.step(100)).toEqual(optimum(driver.spec, 100).replicas);
  });

  it.each([
    ['a new query', { scaling: DELAYED, arrivalRate: { query: 'other' } }],
    ['a longer delay', { scaling: { ...DELAYED, scaleDownDelay: '10m' } }],
  ])('shrinks nothing until data has covered %s', (_, change) => {
    const driver = new Driver({ scaling: DELAYED });
    driver.run(300, 100);
    driver.spec = shopSpec(change);
    driver.replicas = [50, 50, 50];
    expect(driver.run(120, 100)).toEqual([50, 50, 50]);
    expect(driver.holds[0]).toBe('WarmingUp');
    expect(driver.run(600, 100)).toEqual(best(100));
  });
});

describe('the reasons', () => {
  it('say what the rate would take with the current counts', () => {
    const driver = new Driver({ scaling: PAPER }, best(400));
    driver.step(430);
    const why = driver.decision.tiers.map((tier) => tier.why).find(Boolean);
    expect(why).toMatch(/^at 430 req\/s, the response time falls from 1[5-9]\dms to 1[0-4]\dms \(SLA 150ms\)$/);
    driver.step(430);
    expect(driver.decision.tiers.map((tier) => tier.why)).toEqual([undefined, undefined, undefined]);
  });

  it('name the tier that maxReplicas holds back', () => {
    const driver = new Driver({ scaling: PAPER, tiers: shopTiers({ app: { maxReplicas: 5 } }) });
    expect(driver.step(400)).toEqual(best(400).with(1, 5));
    expect(driver.holds[1]).toBe('MaxReplicas');
    expect(driver.decision.feasibility).toMatchObject({ status: 'False', reason: 'CapacityLimited' });
    expect(driver.decision.feasibility.message).toContain('app');
  });

  it('report an SLA that no replicas can meet', () => {
    const driver = new Driver({ scaling: PAPER, sla: { responseTime: '40ms' } });
    expect(driver.step(400)).toEqual([3, 15, 11]);
    expect(driver.decision.feasibility).toMatchObject({ status: 'False', reason: 'SLAUnreachable' });
  });

  it('call the SLA feasible, and meet it, when only the headroom does not fit', () => {
    const driver = new Driver({
      scaling: { ...PAPER, headroom: '10%' },
      tiers: shopTiers({ app: { maxReplicas: 13 } }),
    });
    driver.step(410);
    expect(driver.decision.nextResponseTime).toBeLessThanOrEqual(0.15);
    expect(driver.decision.feasibility).toMatchObject({ status: 'True', message: expect.stringContaining('headroom') });
  });
});
