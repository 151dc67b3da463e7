/** Incidents that other autoscalers' users have reported, played in a world that differs from the model. */
import { describe, expect, it } from 'vitest';
import { score } from '../../bench/incidents/score.js';
import { randomStory } from '../../bench/incidents/stories.js';
import { fixedCounts, minutesMissed, play } from '../../testbed/world/play.js';
import { bestCounts } from '../../testbed/world/steady.js';
import { service } from '../../testbed/world/truth.js';
import { effort } from '../support/effort.js';
import {
  application,
  at,
  between,
  during,
  fewest,
  holds,
  meanCost,
  most,
  OPEN,
  PRESET,
  SEEN,
  shop,
} from './stories.js';

const VARIANTS = [
  ['as reported', {}],
  ['a fifth of the size', { size: 0.2 }],
  ['four times the size, with every signal, late', { size: 4, instruments: PRESET }],
];

const costOf = ([web, app, db]) => web + 2 * app + 6 * db;

function expectHeld(frames, from, until) {
  const before = at(frames, from).counts;
  expect(fewest(between(frames, from, until)).map((count, tier) => Math.min(count, before[tier]))).toEqual(before);
}

describe('a server with one thread, where the manifest says two cores', () => {
  const story = (rate, replicas, more = {}) =>
    application([service('web', 0.02)], '150ms', [{ serviceDemand: '20ms', cores: 2 }], {
      rate,
      replicas: [replicas],
      ...more,
    });

  it('settles on the count that it really needs', () => {
    const frames = play(story(400, 12));
    expect([fewest(frames), frames.at(-1).counts, minutesMissed(frames)]).toEqual([[10], [10], 0]);
    expect(holds(frames.at(-1))).toEqual(['ProvenLoad']);
  });

  it.each([
    [80, 6],
    [130, 5],
    [2000, 70],
  ])('misses at most three minutes at %d req/s on %d pods', (rate, replicas) => {
    const frames = play(story(rate, replicas));
    expect(minutesMissed(frames)).toBeLessThanOrEqual(3);
    expect(frames.at(-1).counts[0]).toBeLessThan(replicas);
  });
});

describe.each(effort(VARIANTS.slice(0, 1), VARIANTS))('the shop, %s', (_, variant) => {
  const size = variant.size ?? 1;

  it('holds its counts and its demands while a dependency makes calls fail early', () => {
    const frames = play(shop({ ...variant, events: during(20, 30, 'failingShare', 1), minutes: 40 }));
    expectHeld(frames, 20, 30);
    expect(minutesMissed(between(frames, 30))).toBe(0);
    expect(at(frames, 29).decision.learned.estimate.filters[1].demand).toBeCloseTo(0.025, 2);
  });

  it('holds its counts while the caller is down', () => {
    const frames = play(shop({ ...variant, events: during(20, 25, 'rate', 0), minutes: 35 }));
    // The incident is over at 26.75, after a whole window of traffic. Capacity may then move between tiers, but not go.
    expectHeld(frames, 20, 26.5);
    for (const { counts } of between(frames, 20, 27))
      expect(costOf(counts)).toBeGreaterThanOrEqual(costOf(at(frames, 20).counts));
    expect([holds(at(frames, 24))[1], minutesMissed(between(frames, 20))]).toEqual(['Incident', 0]);
  });

  it('accepts a long silence, and is back within three minutes when it ends', () => {
    const frames = play(shop({ ...variant, events: during(20, 65, 'rate', 0), minutes: 80 }));
    expectHeld(frames, 20, 50);
    expect(at(frames, 60).counts).toEqual([2, 2, 2]);
    expect(between(frames, 65).map(({ decision }) => decision.effectiveness.reason)).toContain('Saturated');
    expect(minutesMissed(between(frames, 68))).toBe(0);
  });

  it('does not shrink while a slow network holds its clients back', () => {
    const clients = { ...OPEN, thinkTime: 0.9 };
    const frames = play(shop({ ...variant, clients, events: during(20, 32, 'networkDelay', 3), minutes: 45 }));
    expect(at(frames, 30).decision.arrivalRate).toBeLessThan(250 * size);
    expectHeld(frames, 20, 33);
    expect(minutesMissed(between(frames, 32.5))).toBe(0);
  });

  it('does not take start-up CPU for demand', () => {
    const truth = { startupTime: 210, startupCores: 1 };
    const frames = play(shop({ ...variant, truth, events: during(20, 99, 'rate', 1000 * size) }));
    const right = [11, 45, 28].map((count) => Math.ceil(count * size));
    expect(most(frames).every((count, tier) => count <= 1.2 * right[tier] + 1)).toBe(true);
    expect(meanCost(between(frames, 50)) / costOf(right)).toBeLessThan(1.15);
    expect(minutesMissed(between(frames, 25))).toBe(0);
  });

  it('at most doubles for a false counter reset, and learns nothing from it', () => {
    const frames = play(shop({ ...variant, events: during(20, 20.25, 'falseRate', 200_000), minutes: 35 }));
    const before = at(frames, 20);
    expect(most(between(frames, 20))).toEqual(before.counts.map((count) => 2 * count));
    expect(holds(at(frames, 20.75))[0]).toBe('PlausibleGrowth');
    expect(frames.at(-1).cost / before.cost).toBeLessThan(1.1);
    expect(frames.at(-1).decision.learned.estimate.brackets[1].good).toBeLessThan(40);
  });

  it('gets out of a retry storm that fixed counts never leave', () => {
    const story = shop({ ...variant, clients: { ...OPEN, retries: 3 }, events: during(20, 21, 'rate', 2000 * size) });
    const frames = play(story);
    expect(play(story, fixedCounts).at(-1).missed).toBe(true);
    expect(minutesMissed(between(frames, 25))).toBe(0);
    expect(frames.at(-1).cost / at(frames, 20).cost).toBeLessThan(1.15);
  });

  it('comes within a tenth of its best cost in an hour, from three times the replicas', () => {
    // The small shop's best counts sit on the very edge of the SLA, and one more db pod alone costs 16%.
    const best = bestCounts(shop().services, 800 * size, 0.15);
    const frames = play(shop({ ...variant, replicas: best.map((count) => 3 * count) }));
    expect(frames.at(-1).cost / costOf(best)).toBeLessThan(size < 1 ? 1.25 : 1.1);
    expect(minutesMissed(frames)).toBe(0);
  });

  it('does not run away for a slow database', () => {
    const events = ({ services }, minute) => (services[2].wait = minute >= 20 ? 0.2 : 0);
    const frames = play(shop({ ...variant, events, minutes: 70 }));
    const before = at(frames, 20).cost;
    expectHeld(frames, 20, 70);
    expect(Math.max(...between(frames, 20).map(({ cost }) => cost)) / before).toBeLessThan(1.35);
    expect([frames.at(-1).cost / before < 1.08, frames.at(-1).decision.effectiveness.reason]).toEqual([
      true,
      'ReplicasDoNotHelp',
    ]);
  });

  it('does not run away under a quota, or when connections stick to the old pods', () => {
    for (const limit of ['quota', 'reachable']) {
      const events = ({ services, pods, conditions }, minute) => {
        if (minute === 20) services[1][limit] = pods[1].ready;
        conditions.rate = 800 * size * (minute >= 20 && minute < 50 ? 2 : 1);
      };
      const frames = play(shop({ ...variant, events, minutes: 80 }));
      const peak = Math.max(...between(frames, 20).map(({ cost }) => cost));
      expect(peak / at(frames, 20).cost).toBeLessThan(4);
      expect(minutesMissed(between(frames, 51))).toBe(0);
      expect(frames.at(-1).cost / at(frames, 20).cost).toBeLessThan(1.15);
    }
  });
});

describe('a restart', () => {
  it.each([
    ['a dip', during(20, 30, 'rate', 100)],
    ['early failures', during(20, 30, 'failingShare', 1)],
  ])('keeps the hold during %s', (_, events) => {
    const frames = play(shop({ events, restarts: [22, 26], minutes: 35 }));
    expectHeld(frames, 20, 30);
    expect(minutesMissed(between(frames, 30))).toBe(0);
  });

  it('does not come to believe a false rate', () => {
    const truth = { startupTime: 15, startupCores: 1 };
    const frames = play(
      shop({ truth, size: 2, events: during(20, 20.25, 'falseRate', 200_000), restarts: [20.75], minutes: 35 }),
    );
    expect(most(frames)[0]).toBeLessThanOrEqual(4 * at(frames, 20).counts[0]);
    expect(frames.at(-1).cost / at(frames, 20).cost).toBeLessThan(1.1);
    expect(frames.at(-1).decision.learned.estimate.brackets[1].good).toBeLessThan(40);
  });

  it('does not prolong the hold', () => {
    const frames = play(shop({ events: during(20, 99, 'rate', 100), restarts: [40] }));
    expect([at(frames, 50).cost >= at(frames, 20).cost, at(frames, 56).cost < at(frames, 20).cost / 3]).toEqual([
      true,
      true,
    ]);
  });

  it('does not make a trial start from its own replicas', () => {
    const frames = play(shop({ events: during(20, 99, 'networkDelay', 0.5), restarts: [22, 24, 35], minutes: 45 }));
    expect(most(frames)[1]).toBeGreaterThan(at(frames, 20).counts[1]);
    expect(frames.at(-1).cost / at(frames, 20).cost).toBeLessThan(1.08);
  });
});

describe('a large pool, which gives no warning before it is full', () => {
  const services = [service('api', 0.001, { wait: 0.2, workers: 200, cores: 4 })];
  const story = (more) =>
    application(services, '400ms', [{ cores: 4 }], { rate: 20_000, replicas: [30], minutes: 150, ...more });

  it('has the step that filled it undone, and not tried again, even after a restart', () => {
    const frames = play(story({ restarts: [60] }));
    expect([minutesMissed(frames) > 0, minutesMissed(frames) <= 3, minutesMissed(between(frames, 30))]).toEqual([
      true,
      true,
      0,
    ]);
    expect([holds(frames.at(-1)), frames.at(-1).counts[0] < 27]).toEqual([['Undo'], true]);
  });
});

describe('gunicorn behind a proxy', () => {
  const services = [
    service('proxy', 0.0005),
    service('api', 0.003, { caller: 0, wait: 0.06, workers: 2, hidesQueue: true, burstiness: 0.5, idleCores: 0.002 }),
  ];
  const story = (more) =>
    application(services, '250ms', [{ cores: 0.5 }, { serviceDemand: '50us', cores: 0.5 }], {
      rate: 50,
      replicas: [1, 3],
      ...more,
    });

  it.each([SEEN, PRESET])('stays on three pods or more as its load rises', (instruments) => {
    const frames = play(story({ instruments, events: during(30, 99, 'rate', 70) }));
    expect([fewest(frames)[1], minutesMissed(frames)]).toEqual([3, 0]);
  });

  it.each([SEEN, PRESET])('gets pods when it is overloaded, though its own time stays flat', (instruments) => {
    const frames = play(story({ instruments, events: during(30, 99, 'rate', 130) }));
    expect(minutesMissed(between(frames, 33))).toBe(0);
  });

  it('stays on three pods even when its workers are typed, and a loose SLA would allow two', () => {
    const declared = [{ calls: [{ tier: 'api' }] }, { serviceDemand: '3ms', waitTime: '60ms', concurrency: 2 }];
    const frames = play(application(services, '600ms', declared, { rate: 50, replicas: [1, 3], instruments: PRESET }));
    expect([frames.at(-1).decision.tiers[1].modelReplicas, fewest(frames)[1]]).toEqual([2, 3]);
  });

  it('has its demand err high under steady load', () => {
    const { demand } = play(story({})).at(-1).decision.learned.estimate.filters[1];
    expect([demand >= 0.0029, demand < 0.0035]).toEqual([true, true]);
  });
});

describe('a service that serves one call at a time, behind a lock', () => {
  const idle = { idleCores: 0.003, burstiness: 0.5 };
  const services = [
    service('frontend', 0.004, idle),
    service('driver', 0.001, { ...idle, caller: 0, wait: 0.2 }),
    service('customer', 0.0005, { ...idle, caller: 0, wait: 0.24, workers: 1 }),
    service('route', 0.0003, { ...idle, caller: 0, times: 10, wait: 0.005 }),
  ];
  const story = (events) =>
    application(services, '1s', [{}, {}, {}, { visits: 10 }], {
      rate: 13,
      replicas: [2, 2, 5, 2],
      instruments: PRESET,
      events,
    });

  it('is in the SLA throughout as its load climbs to double', () => {
    const frames = play(
      story(({ conditions }, minute) => (conditions.rate = 13 * Math.min(2, Math.max(1, minute / 15)))),
    );
    expect([minutesMissed(frames), frames.at(-1).counts[2] >= 8]).toEqual([0, true]);
  });

  it('is back in the SLA within three minutes when its load doubles at once', () => {
    const frames = play(story(during(30, 99, 'rate', 26)));
    expect([minutesMissed(between(frames, 0, 30)), minutesMissed(between(frames, 33))]).toEqual([0, 0]);
    expect(frames.at(-1).counts[2]).toBeLessThanOrEqual(11);
  });

  it('says that the model is far off, with both figures', () => {
    expect(at(play({ ...story(undefined), instruments: SEEN }), 30).decision.effectiveness).toMatchObject({
      status: 'False',
      reason: 'ModelFarOff',
      message: expect.stringMatching(/predicts [\d.]+ms, and \d+ms is observed/),
    });
  });
});

describe('waits and workers', () => {
  const services = [
    service('gateway', 0.002),
    service('app', 0.009, { caller: 0, wait: 0.07, workers: 4, cost: 2, hidesQueue: true }),
    service('ledger', 0.002, { caller: 1, wait: 0.02, workers: 2 }),
  ];
  const declared = [{ calls: [{ tier: 'app' }] }, { calls: [{ tier: 'ledger' }] }, {}];
  const story = (more) =>
    application(services, '180ms', declared, { rate: 400, replicas: [4, 40, 16], instruments: PRESET, ...more });
  const learned = ({ decision }) => decision.learned.estimate.pools.learned;

  it('are learned, even where only the caller sees the queue, and survive a restart', () => {
    const frames = play(story({ restarts: [59] }));
    expect(learned(frames.at(-1))).toMatchObject([
      { workers: Infinity },
      { workers: 4, waitTime: expect.closeTo(0.07, 1.7), hidden: true },
      { workers: 2, waitTime: expect.closeTo(0.02, 2), hidden: false },
    ]);
    expect([minutesMissed(frames), frames.at(-1).decision.effectiveness.reason]).toEqual([0, 'ModelTracks']);
  });

  it('are not learned from an incident, but follow a release', () => {
    const events = (world, minute) => (world.services[1].wait = minute < 30 ? 0.07 : minute < 40 ? 2 : 0.04);
    const frames = play(story({ events, minutes: 80 }));
    expect(learned(at(frames, 39))).toEqual(learned(at(frames, 30.25)));
    expect(learned(frames.at(-1))[1].waitTime).toBeCloseTo(0.04, 1.7);
  });

  it('replace typed ones that are wrong', () => {
    const wrong = declared.with(1, { ...declared[1], waitTime: '15ms', concurrency: 1 });
    const frames = play(
      application(services, '180ms', wrong, { rate: 400, replicas: [4, 20, 10], instruments: PRESET }),
    );
    expect([frames.at(-1).counts[1] < 22, minutesMissed(frames)]).toEqual([true, 0]);
  });
});

describe('a canary that takes 60% of the traffic bit by bit, and is rolled back', () => {
  const primaryShare = (minute) => (minute < 20 || minute >= 50 ? 1 : 1 - 0.02 * (minute - 20));
  const story = (more) =>
    application([service('web', 0.025)], '70ms', [{ serviceDemand: '25ms' }], {
      rate: 800,
      replicas: [32],
      events: ({ conditions }, minute) => (conditions.rate = 800 * primaryShare(minute)),
      ...more,
    });

  it("overloads a primary that is sized for its own share, which is why the manual's recipe exists", () => {
    expect(minutesMissed(between(play(story({})), 50))).toBeGreaterThan(0);
  });

  it('misses nothing with the recipe', () => {
    const queries = (seen, minute) => {
      const withheld = minute > 20 && minute < 51 && seen.responseTime <= 0.07;
      return { ...seen, arrivalRate: 800, responseTime: withheld ? 'unknown' : seen.responseTime };
    };
    const frames = play(story({ queries, instruments: { ...SEEN, cpu: false } }));
    expectHeld(frames, 20, 51);
    expect(minutesMissed(frames)).toBe(0);
  });
});

it('goes on growing in a retry storm when the limit moves from one tier to another', () => {
  const story = randomStory(2506);
  expect(minutesMissed(between(play(story), 41, 55))).toBe(0);
});

it('is healthy again within three minutes of fixed counts, in random incidents with wrong manifests', () => {
  const late = [];
  for (let seed = 0; seed < effort(1, 20); seed++) {
    const story = randomStory(seed);
    const { behind, staysBroken } = score(play(story), play(story, fixedCounts));
    if (behind > 3 || staysBroken) late.push(seed);
  }
  expect(late).toEqual([]);
});
