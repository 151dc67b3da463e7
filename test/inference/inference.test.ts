import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { specSchema } from '../../src/api/spec.js';
import { checkModel } from '../../src/cli/check/model.js';
import { draft } from '../../src/cli/init/draft.js';
import { applicationsIn } from '../../src/cli/init/entries.js';
import { propose } from '../../src/cli/init/propose.js';
import { observe, RIDES, surveyOf, wave } from './observed.js';

const near = (value, share = 0.15) =>
  expect.toSatisfy((read) => Math.abs(read / value - 1) <= share, `within ${share} of ${value}`);

const WORKERS = [
  { name: 'gateway', serviceDemand: 0.002, readyReplicas: 1, calls: [{ tier: 'app' }] },
  {
    name: 'app',
    serviceDemand: 0.009,
    waitTime: 0.07,
    concurrency: 4,
    readyReplicas: 1,
    calls: [{ tier: 'pricing', times: 2 }],
  },
  { name: 'pricing', serviceDemand: 0.006, readyReplicas: 1, idleCores: 0.3 },
];
const workers = observe(WORKERS, wave(24, 0.4, 30));

/** A caller, and a callee whose timer starts only when one of its two workers takes the call. */
function withHiddenQueue(rateAt) {
  const past = observe(
    [
      { name: 'web', serviceDemand: 0.002, readyReplicas: 2, calls: [{ tier: 'api' }] },
      { name: 'api', serviceDemand: 0.003, waitTime: 0.06, concurrency: 2, readyReplicas: 2 },
    ],
    rateAt,
  );
  past.tiers[1].time = past.tiers[1].time.map((_, minute) => 0.063 + 0.0005 * Math.sin(minute));
  return past;
}

function init(past, more = {}, givens = {}) {
  const proposal = propose(surveyOf(past, more), { allNamed: false, bounds: new Map(), ...givens });
  const { text } = draft(proposal, past, { name: 'shop', namespace: 'shop', source: 'default' });
  const spec = specSchema.parse(parse(text).spec);
  return { text, spec, tiers: Object.fromEntries(spec.tiers.map((tier) => [tier.name, tier])) };
}

const beside = (past, ...others) => ({ ...past, tiers: [...past.tiers, ...others.flatMap((other) => other.tiers)] });
const blog = (rateAt, seed = 7) =>
  observe([{ name: 'blog', serviceDemand: 0.004, readyReplicas: 1 }], rateAt, { seed });

describe('init', () => {
  it('finds a chain, its waits, its pool, and demands without idle CPU', () => {
    const { tiers, spec } = init(workers);
    expect(tiers.gateway).toMatchObject({ calls: [{ tier: 'app' }], serviceDemand: near(0.002) });
    expect(tiers.app).toMatchObject({ calls: [{ tier: 'pricing', times: 2 }], waitTime: near(0.07), concurrency: 4 });
    expect(tiers.pricing.serviceDemand).toEqual(near(0.006));
    expect([tiers.gateway.concurrency, tiers.pricing.concurrency]).toEqual([undefined, undefined]);
    expect(workers.slaTime.filter((time) => time > spec.sla.responseTime)).toEqual([]);
    expect(spec.sla.responseTime).toBeLessThan(1.2 * Math.max(...workers.slaTime));
  });

  it('counts idle CPU as demand, and says so, when the load has not varied', () => {
    const { tiers, text } = init(observe(WORKERS, () => 24, { minutes: 6 }));
    expect(tiers.pricing.serviceDemand).toEqual(near(0.006 + 0.3 / 48));
    expect(text).toContain('with idle CPU');
  });

  it.each([0.25, 0])('finds a fan-out and a lock from six minutes in which the load swings by %d', (swing) => {
    const { tiers } = init(observe(RIDES, wave(6, swing, 6), { minutes: 6 }));
    expect(tiers.frontend.calls).toEqual([
      { tier: 'customer' },
      { tier: 'driver' },
      ...Array(10).fill({ tier: 'route', parallel: 'route-fan' }),
    ]);
    expect(tiers.customer).toMatchObject({ concurrency: 1, waitTime: near(0.24) });
    expect([tiers.driver.concurrency, tiers.route.concurrency]).toEqual([undefined, undefined]);
  });

  it('tells calls in parallel, and one that nobody waits for, from calls in turn', () => {
    const calls = [
      { tier: 'auth' },
      { tier: 'search', parallel: 'page' },
      { tier: 'ads', parallel: 'page' },
      { tier: 'mail', async: true },
    ];
    const leaves = Object.entries({ auth: 0.01, search: 0.05, ads: 0.045, mail: 0.4 });
    const past = observe(
      [
        { name: 'web', serviceDemand: 0.003, calls },
        ...leaves.map(([name, waitTime]) => ({ name, serviceDemand: 0.012, waitTime })),
      ].map((tier) => ({ ...tier, readyReplicas: 1 })),
      wave(15, 0.3, 30),
    );
    expect(init(past).tiers.web.calls).toEqual(
      calls.map((call) => (call.parallel ? { ...call, parallel: 'together' } : call)),
    );
  });

  it("finds a pool whose queue shows only in its caller's time", () => {
    const { tiers } = init(withHiddenQueue(wave(36, 0.35, 30)));
    expect(tiers.api).toMatchObject({ concurrency: 2, waitTime: near(0.06) });
    expect(tiers.web.concurrency).toBeUndefined();
  });

  it.each([
    ['steady', () => 20],
    ['on another cycle', wave(20, 0.4, 11)],
    ['on the opposite cycle', wave(20, -0.4, 30)],
  ])('leaves out a neighbour whose load is %s', (_, rateAt) => {
    const { spec, text } = init(beside(workers, blog(rateAt)));
    expect(spec.tiers.map(({ name }) => name)).toEqual(['gateway', 'app', 'pricing']);
    expect(text).toContain("Left out: Deployment/blog: its calls do not follow gateway's");
  });

  it('leaves out a neighbour that shares only the slow cycle, and keeps a tier that is seldom called', () => {
    const run = (tiers, seed) =>
      observe(
        tiers.map((tier) => ({ serviceDemand: 0.004, readyReplicas: 1, ...tier })),
        wave(3, 0.2, 360),
        { minutes: 360, seed },
      );
    const shop = run([{ name: 'web', calls: [{ tier: 'pay', times: 0.05 }] }, { name: 'pay' }], 1);
    expect(Object.keys(init(beside(shop, run([{ name: 'blog' }], 2))).tiers)).toEqual(['web', 'pay']);
  });

  it("makes a database with volumes its caller's wait", () => {
    const { tiers, text } = init(workers, { pricing: { fixed: 'it has volumes' } });
    expect(tiers.pricing).toBeUndefined();
    expect(tiers.app.waitTime).toEqual(near(0.07 + 2 * 0.0085));
    expect(text).toMatch(/Left out: Deployment\/pricing: it has volumes.*waitTime/);
  });

  it('takes callers from series that name them, and drops the call that closes a cycle', () => {
    const callers = (shares) => ({ callers: new Map(Object.entries(shares)) });
    const { tiers } = init(beside(workers, blog(wave(24, 0.4, 30))), {
      app: callers({ gateway: 0.9, pricing: 0.1 }),
      pricing: callers({ gateway: 0.5, app: 0.5 }),
      blog: callers({ '(outside)': 1 }),
    });
    expect(Object.keys(tiers)).toEqual(['gateway', 'app', 'pricing']);
    expect([tiers.gateway.calls, tiers.app.calls, tiers.pricing.calls]).toEqual([
      [{ tier: 'app', times: 0.9 }, { tier: 'pricing' }],
      [{ tier: 'pricing' }],
      undefined,
    ]);
  });

  it("does not take the entry point's caller for a callee", () => {
    const [gateway, ...rest] = workers.tiers;
    expect(Object.keys(init({ ...workers, tiers: [...rest, gateway], slaTime: rest[0].time }).tiers)).toEqual([
      'app',
      'pricing',
    ]);
  });

  it('learns nothing from an incident, and does not loosen the SLA for it', () => {
    const slow = (times) => times.map((time, minute) => (minute >= 3 && minute < 7 ? time + 3 : time));
    const tiers = workers.tiers.map((tier, index) => (index < 2 ? { ...tier, time: slow(tier.time) } : tier));
    const during = init({ ...workers, tiers, slaTime: tiers[0].time });
    expect(during.tiers.app).toMatchObject({ waitTime: near(0.07), concurrency: 4 });
    expect(during.spec.sla.responseTime).toEqual(near(init(workers).spec.sla.responseTime));
  });

  it('lists each application of a namespace by its entry point', () => {
    const all = beside(blog(wave(20, 0.4, 11)), { tiers: workers.tiers.toReversed() });
    const names = applicationsIn(surveyOf(all)).map((members) => members.map(({ tier }) => tier.name));
    expect(names).toEqual([['gateway', 'pricing', 'app'], ['blog']]);
  });
});

describe('check', () => {
  const TRUE = WORKERS.map((tier, index) => ({ ...tier, visits: [1, 1, 2][index] }));
  const faults = (tiers, past = workers, more = {}) =>
    checkModel({ tiers, ...more }, past)
      .filter(({ level, subject }) => level === 'failure' && subject !== 'the model')
      .map(({ subject }) => subject);
  const wrong = (index, figures) => TRUE.with(index, { ...TRUE[index], ...figures });

  it("passes the true model, and init's", () => {
    for (const tiers of [TRUE, init(workers).spec.tiers]) {
      expect(checkModel({ tiers }, workers)).toEqual([expect.objectContaining({ level: 'ok', subject: 'the model' })]);
    }
  });

  it.each([
    ["app's waitTime", wrong(1, { waitTime: undefined })],
    ["app's waitTime", wrong(1, { waitTime: 0.5, concurrency: undefined })],
    ["gateway's waitTime", wrong(0, { waitTime: 0.2 })],
    ["app's concurrency", wrong(1, { concurrency: 1 })],
    ["pricing's serviceDemand", wrong(2, { serviceDemand: 0.0005 })],
    ["pricing's serviceDemand", wrong(2, { serviceDemand: 0.05 })],
    ["pricing's cores", wrong(2, { cores: 0.2 })],
    ["app's calls", wrong(1, { calls: [{ tier: 'pricing', times: 8 }] })],
  ])('names tier %s when it is wrong', (field, tiers) => {
    expect(faults(tiers)).toEqual([`tier ${field}`]);
  });

  it('names a pool that is missing, with its size, also behind its caller', () => {
    const past = withHiddenQueue(wave(38, 0.45, 30));
    const tiers = [
      { name: 'web', serviceDemand: 0.002, calls: [{ tier: 'api' }] },
      { name: 'api', serviceDemand: 0.003, waitTime: 0.06 },
    ];
    expect(checkModel({ tiers }, past)).toContainEqual(
      expect.objectContaining({
        level: 'failure',
        subject: "tier api's concurrency",
        fix: expect.stringContaining('concurrency: 2'),
      }),
    );
    expect(faults(tiers.with(1, { ...tiers[1], concurrency: 2 }), past)).toEqual([]);
  });

  it("only warns of a demand that is mostly idle CPU, which does not bend init's graph either", () => {
    const quiet = [
      { name: 'web', calls: [{ tier: 'api' }] },
      { name: 'api', waitTime: 0.004 },
    ];
    const past = observe(
      quiet.map((tier) => ({ ...tier, serviceDemand: 0.001, idleCores: 0.05, readyReplicas: 1 })),
      () => 2,
      { minutes: 6 },
    );
    const { tiers } = init(past).spec;
    expect(tiers[0].calls).toEqual([{ tier: 'api' }]);
    expect(checkModel({ tiers }, past).map(({ level }) => level)).toEqual(['warning', 'warning', 'warning']);
  });

  it('names calls that are written in turn but run at the same time', () => {
    const past = observe(RIDES, () => 4, { minutes: 6 });
    const calls = [{ tier: 'customer' }, { tier: 'driver' }, { tier: 'route', times: 10 }];
    expect([faults(RIDES, past), faults(RIDES.with(0, { ...RIDES[0], calls }), past)]).toEqual([
      [],
      ["tier frontend's calls"],
    ]);
  });

  it('names the tier that waits in a manifest with no calls, unless fixedDelay holds that time', () => {
    const chain = TRUE.map(({ name, serviceDemand, visits }) => ({ name, serviceDemand, visits }));
    expect(faults(chain)).toContain("tier app's waitTime");
    expect(checkModel({ tiers: chain, fixedDelay: 0.09 }, workers).map(({ level }) => level)).toEqual(['ok']);
  });

  it('fails on the end-to-end time alone, where no tier has its own', () => {
    const past = { ...workers, tiers: workers.tiers.map((tier) => ({ ...tier, time: tier.time.map(() => NaN) })) };
    expect(checkModel({ tiers: wrong(1, { waitTime: 0 }) }, past)).toEqual([
      expect.objectContaining({ level: 'failure', subject: 'the model', fix: expect.stringContaining('waitTime') }),
    ]);
  });
});

it('any past, however short, still or full of holes, gives a valid manifest and a verdict', () => {
  const level = fc.constantFrom(0.0001, 0.01, 1, 300);
  const shape = fc.constantFrom('still', 'wave', 'holes', 'zeros', 'missing');
  const column = fc.record({ level, shape });
  const tier = fc.record({ rate: column, time: column, cpu: column, pods: fc.integer({ min: 1, max: 6 }) });
  const property = fc.property(
    fc.constantFrom(1, 2, 7, 30),
    fc.array(tier, { minLength: 1, maxLength: 4 }),
    fc.boolean(),
    (points, drawn, allNamed) => {
      const values = (one) =>
        Array.from({ length: points }, (_, at) => {
          const moving = 1 + 0.5 * Math.sin(at);
          return (
            one.level *
            {
              still: 1,
              wave: moving,
              holes: at % 3 === 1 ? NaN : moving,
              zeros: at % 2 === 1 ? 0 : moving,
              missing: NaN,
            }[one.shape]
          );
        });
      const tiers = drawn.map(({ rate, time, cpu, pods }, index) => ({
        name: `t${index}`,
        cores: 1,
        rate: values({
          level: Math.max(0.1, rate.level),
          shape: index === 0 && rate.shape === 'missing' ? 'still' : rate.shape,
        }),
        time: values(time),
        cpu: values({ ...cpu, level: Math.min(cpu.level, 3) }),
        pods: Array(points).fill(pods),
      }));
      const past = {
        window: 60,
        length: 60 * points,
        tiers,
        slaTime: tiers[0].time,
        errors: Array(points).fill(0),
        uncounted: [],
      };
      const { spec, text } = init(past, {}, { allNamed });
      const model = { tiers: spec.tiers.map((one) => ({ ...one, serviceDemand: one.serviceDemand ?? 0 })) };
      const findings = checkModel(model, {
        ...past,
        tiers: spec.tiers.map(({ name }) => tiers.find((one) => one.name === name)),
      });
      expect(text + JSON.stringify(findings)).not.toMatch(/NaN|undefined|Infinity/);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});
