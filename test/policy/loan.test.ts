/** Replicas that no model asks for are a loan: bounded, tested by taking them away, and never a base for more. */
import { describe, expect, it } from 'vitest';
import { TUNING } from '../../src/policy/tuning.js';
import { minutesMissed, play, tierscale } from '../../testbed/world/play.js';
import { service } from '../../testbed/world/truth.js';
import { effort } from '../support/effort.js';
import * as cases from './cases.js';
import {
  application,
  at,
  between,
  during,
  holds,
  meanCost,
  most,
  PRESET,
  shop,
  slowed,
  twoTiers,
  words,
} from './stories.js';

const SIZES = [
  { size: 1, seed: 1 },
  { size: 1, seed: 2 },
  { size: 3, seed: 3 },
];
const reasons = (frames) => frames.map(({ decision }) => decision.effectiveness.reason);
const api = (frames) => most(frames)[1];

describe.each(effort(SIZES.slice(0, 1), SIZES))('at $size times the size, with seed $seed', (variant) => {
  const { size } = variant;

  it('gives back the pods that exhaust a database, says so, and does not try as many again', () => {
    const frames = play(cases.connectionLimit({ ...variant, hiccups: [30, 50, 70] }));
    for (const start of [30, 50, 70]) expect(minutesMissed(between(frames, start + 5, start + 20))).toBe(0);
    expect(reasons(between(frames, 30, 36))).toContain('ScalingDidHarm');
    expect(words(between(frames, 30, 36))).toMatch(/api \d+ in place of \d+\) things got worse.*limit on connections/);
    expect(api(between(frames, 50))).toBeLessThan(api(between(frames, 30, 40)));
  });

  it('is healthy soon after a slow database, where more pods contend', () => {
    expect(minutesMissed(between(play(cases.contention(variant)), 37))).toBe(0);
  });

  it('does not build on what it borrowed for an earlier blip', () => {
    const frames = play(cases.blips(variant));
    expect(api(frames)).toBeLessThanOrEqual(18 * size);
    expect(api(between(frames, 106))).toBeLessThanOrEqual(6 * size);
  });

  it.each([0.1, 0.4])("stays within growthLimit while a third party's time wanders round %d s", (around) => {
    const frames = play(cases.wandering({ ...variant, around }));
    expect(api(frames)).toBeLessThanOrEqual(18 * size);
    expect(frames.at(-1).counts[1]).toBeLessThanOrEqual(6 * size);
  });

  it('keeps the pods that only just meet the SLA', () => {
    expect(minutesMissed(play(cases.realNeed(variant)))).toBeLessThanOrEqual(10);
  });

  it('learns nothing from a blip in a morning ramp', () => {
    const [calm, blipped] = [0, 0.5].map((blip) => between(play(cases.morning({ ...variant, blip })), 140));
    expect(meanCost(blipped) / meanCost(calm)).toBeLessThan(1.1);
  });

  it('stops when new pods get no traffic, and says so', () => {
    const frames = play(cases.pinnedConnections(variant));
    expect(api(frames)).toBeLessThanOrEqual(3 * 1.3 * 11 * size);
    expect(words(frames)).toMatch(/long-lived connections: api uses [\d.]+ cores, and its new pods may get no traffic/);
  });

  it('does not take a rate that dips and refills for help from more replicas', () => {
    const frames = play(cases.scrapeGaps(variant));
    expect(at(frames, 31).decision.effectiveness.reason).toBe('ReplicasDoNotHelp');
    expect(api(between(frames, 31))).toBeLessThanOrEqual(1.2 * at(frames, 20).counts[1]);
  });

  it('makes up for the pods of a rollout that is stuck, and names it', () => {
    const frames = play(cases.stuckRollout(variant));
    expect(minutesMissed(frames)).toBeLessThanOrEqual(3);
    expect(holds(frames.at(-1))).toContain('PodsNotReady');
    expect(words(frames)).toMatch(/2\d% of its replicas stay unready, as in a rollout that is stuck/);
  });

  it('does not grow once a surge that the cluster had no room for is over', () => {
    const frames = play(cases.fullCluster(variant));
    expect(Math.max(...between(frames, 36).map(({ cost }) => cost))).toBeLessThanOrEqual(at(frames, 35).cost);
    expect(at(frames, 40).cost / at(frames, 20).cost).toBeLessThan(1.1);
  });

  it('names the tier whose time rose, and grows no neighbour for it', () => {
    const frames = play(cases.lock(variant));
    const first = frames.find(({ decision }) => decision.learned.borrow.loan);
    expect(first.decision.tiers[1].why).toMatch(/the time in api rose from \d+(\.\d+)?ms to /);
    expect(first.decision.tiers[1].borrowedReplicas).toBeGreaterThan(0);
    expect(first.counts[2]).toBeLessThanOrEqual(Math.ceil(1.5 * at(frames, 20).counts[2]));
  });

  it('lets the busy tiers follow the load beside one too quiet to be measured', () => {
    const frames = play(cases.quietTier(variant));
    expect([frames.at(-1).decision.feasibility.reason, minutesMissed(frames)]).toEqual(['Feasible', 0]);
    expect(frames.at(-1).counts[1]).toBeLessThanOrEqual(5 * size);
  });

  it.each([30, 60])('gives little to a flood of cheap requests that lasts %d minutes', (lasts) => {
    const frames = play(cases.flood({ ...variant, lasts }));
    expect(most(frames)[0]).toBeLessThanOrEqual(12 * size);
    expect(minutesMissed(frames)).toBe(0);
  });
});

describe('growthLimit', () => {
  const story = (scaling) =>
    twoTiers({
      rate: 200,
      replicas: [2, 8],
      api: { workers: 4 },
      scaling,
      sla: { responseTime: '2s' },
      minutes: 50,
      events: slowed(1, (minute) => minute >= 20 && 1),
    });

  it('stops a loan that helps, and says so', () => {
    const frames = play(story({}));
    expect(api(frames)).toBeLessThanOrEqual(3 * at(frames, 20).counts[1]);
    expect(at(frames, 40).decision.effectiveness).toMatchObject({ status: 'False', reason: 'GrowthLimit' });
  });

  it('can be raised', () => {
    expect(minutesMissed(between(play(story({ growthLimit: 20 })), 35))).toBe(0);
  });

  it('holds a model that overstates the work of a healthy application', () => {
    const frames = play(
      application([service('web', 0.01)], '100ms', [{ serviceDemand: '200ms' }], {
        rate: 300,
        replicas: [8],
        instruments: { ...PRESET, cpu: false },
        minutes: 20,
      }),
    );
    expect(frames.at(-1).decision.tiers[0].modelReplicas).toBeGreaterThan(10);
    expect(most(frames)[0]).toBeLessThanOrEqual(10);
  });
});

describe('very low traffic', () => {
  it.each(
    effort(
      [[0.3, 8]],
      [
        [0.3, 2],
        [0.3, 8],
        [1.5, 2],
      ],
    ),
  )('is judged over enough requests, at %d req/s on %d pods', (rate, pods) => {
    const frames = play(cases.trickle({ rate, pods }));
    expect(most(frames)).toEqual([pods, pods]);
    expect(between(frames, 30).filter(({ decision }) => decision.learned.judge.incident).length).toBeLessThan(
      frames.length / 50,
    );
  });

  it('would be taken for incidents, a window at a time', () => {
    const frames = play(cases.trickle({ rate: 1.5 }), (story, spec) =>
      tierscale(story, spec, { ...TUNING, leastRequests: 0 }),
    );
    expect(frames.filter(({ decision }) => decision.learned.judge.incident).length).toBeGreaterThan(frames.length / 10);
  });

  it('still shows an outage', () => {
    const frames = play(cases.trickle({ events: during(60, 999, 'networkDelay', 5), minutes: 70 }));
    expect(frames.at(-1).decision.slaMet.message).toMatch(
      /^the response time over the last \d+ minutes is .*, above the SLA/,
    );
  });
});

it('takes no warm-up for an incident, and learns to leave room for it', () => {
  const frames = play(cases.coldPods());
  expect(minutesMissed(frames)).toBeLessThanOrEqual(14);
  expect(frames.at(-1).decision.learned.estimate.latency.calibration.warmUp).toBeGreaterThan(0);
});

describe('a proven load', () => {
  const night = ({ conditions }, minute) => (conditions.rate = Math.max(200, Math.min(800, 800 - 20 * (minute - 20))));
  const proven = (frames, minute) => at(frames, minute).decision.learned.estimate.brackets[1].good;
  // With these minimums, the night's load on each replica is far below the day's.
  const tiers = shop().manifest.tiers.map((tier, index) => ({ ...tier, minReplicas: [5, 20, 12][index] }));
  const manifest = { ...shop().manifest, tiers };
  const story = (more) => shop({ manifest, truth: { release: 'a' }, events: night, minutes: 65, ...more });
  const release = (world, minute) => (night(world, minute), minute === 60 && (world.services[1].release = 'b'));
  const edited = (change) => ({ edits: [{ minute: 60, manifest: { ...manifest, ...change } }] });

  it('lasts through the night, and through a restart', () => {
    expect(proven(play(story({ restarts: [60] })), 65)).toBeGreaterThan(20);
  });

  describe.each([[[]], [[60]]])('with restarts at %j, starts again from the present load after', (restarts) => {
    it.each([
      ['a release', { events: (world, minute) => release(world, minute + 0.25) }],
      ['a new SLA', edited({ sla: { responseTime: '120ms' } })],
      ['a new query', edited({ arrivalRate: { query: 'other' } })],
      ['a request to forget', { queries: (seen, minute) => ({ ...seen, forget: minute >= 60 ? '1' : undefined }) }],
    ])('%s', (_, change) => {
      expect(proven(play(story({ ...change, restarts })), 65)).toBeCloseTo(10, 0);
    });
  });

  it('is given with the figures that were used', () => {
    const frames = play(
      application([service('web', 0.02)], '150ms', [{ cores: 2 }], {
        rate: 400,
        replicas: [12],
        events: during(20, 99, 'rate', 440),
        minutes: 30,
      }),
    );
    const said = frames.flatMap(
      (
        {
          counts,
          decision: {
            tiers: [{ why }],
          },
        },
        index,
      ) => {
        const [, calls, each] = /^for ([\d.]+) calls a second, each replica may take ([\d.]+)/.exec(why) ?? [];
        return calls && counts[0] > frames[index - 1].counts[0] ? [[calls / each, counts[0]]] : [];
      },
    );
    expect(said.length).toBeGreaterThan(0);
    for (const [needed, count] of said) expect(needed).toSatisfy((pods) => pods > count - 1.05 && pods < count + 0.05);
  });
});

it('gives a surge, and not maxReplicas, as the cause of growth', () => {
  const { manifest } = shop();
  const tiers = manifest.tiers.with(0, { ...manifest.tiers[0], maxReplicas: 10 });
  const frames = play(shop({ manifest: { ...manifest, tiers }, events: during(10, 99, 'rate', 1600), minutes: 14 }));
  const { why } = between(frames, 10).find(({ counts }) => counts[0] === 10).decision.tiers[0];
  expect(why).toMatch(/^(the response time is|at |for \d+ calls)/);
});
