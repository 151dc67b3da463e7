import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { WeeksReader } from '../../src/controller/1-observe/past-weeks.js';
import { fault } from '../../src/prometheus/reading.js';
import { VirtualClock } from '../../testbed/embedded/clock.js';
import { START, World } from './world.js';

const DAY = 86_400;

/** A store that keeps `days` of a steady rate, and notes what it is asked. */
function store(clock, days, refuses = () => false) {
  const asked = [];
  async function range(_, { start, end, step }) {
    asked.push({ at: clock.now(), points: (end - start) / step + 1 });
    if (refuses(asked.at(-1).points, start)) return fault('QueryRejected', 'too many samples');
    const times = Array.from({ length: asked.at(-1).points }, (_, index) => start + index * step);
    const kept = times.filter((time) => time > START - days * DAY);
    return { kind: 'samples', samples: kept.map((time) => ({ kind: 'sample', time, value: 5 })) };
  }
  return { asked, range };
}

async function read(days, { refuses, resources = 1, isWanted = () => true } = {}) {
  const clock = new VirtualClock(START);
  const [source, reader] = [store(clock, days, refuses), new WeeksReader(clock)];
  const reads = Array.from({ length: resources }, () => reader.read({ sourceName: 'a', source, query: 'q', isWanted }));
  await setImmediate();
  await clock.advance(59);
  const [weeks] = await Promise.all(reads);
  return { asked: source.asked, days: weeks && weeks.rates.filter((rate) => rate === 5).length / 1440 };
}

it("reads four weeks in pages that keep to Prometheus's limit", async () => {
  const { asked, days } = await read(60);
  expect([days, Math.max(...asked.map(({ points }) => points))]).toEqual([28, 5760]);
});

it('stops where the retention ends', async () => {
  const { asked, days } = await read(0.25);
  expect([days, asked.length]).toEqual([0.25, 2]);
});

it('asks at most five times a second, however many resources wait', async () => {
  const { asked } = await read(1, { resources: 20 });
  expect(Math.min(...asked.slice(1).map(({ at }, index) => at - asked[index].at))).toBeCloseTo(0.2);
});

it('takes smaller pages from a server that refuses large ones, and keeps what came before a failure', async () => {
  expect((await read(5, { refuses: (points) => points > 1440 })).days).toBe(5);
  expect((await read(60, { refuses: (_, start) => start < START - 9 * DAY })).days).toBe(9);
  expect((await read(60, { refuses: () => true })).days).toBeUndefined();
});

it('rests only briefly after a page that waited long for its turn', async () => {
  const clock = new VirtualClock(START);
  const quick = store(clock, 5);
  const range = async (...question) => {
    if (quick.asked.length === 0) await new Promise((resolve) => clock.after(400, resolve));
    return quick.range(...question);
  };
  void new WeeksReader(clock).read({ sourceName: 'a', source: { range }, query: 'q', isWanted: () => true });
  await setImmediate();
  await clock.advance(420);
  expect(quick.asked.length).toBe(3);
});

it('asks nothing for a resource that has gone', async () => {
  expect((await read(60, { isWanted: () => false })).asked).toEqual([]);
});

it('is ready for an hourly surge after a restart, with the margin that it had learned', async () => {
  const world = new World({ scaling: { interval: '30s' } }, 200);
  for (let hour = 0; hour < 6; hour++) {
    const since = START + 3600 * hour + 1800;
    world.timeline.push({ since, rate: 800 }, { since: since + 480, rate: 200 });
  }
  await world.run(5 * 3600);
  const [calm, { marginAdjustment }] = [world.status.cost, world.status.memory];
  expect(marginAdjustment).toBeGreaterThan(1);
  world.restart();
  await world.run(1800 - 45);
  expect(world.status.dueSurge.every).toBe('hour');
  expect(world.status.cost).toBeGreaterThan(3 * calm);
  expect(world.status.memory.marginAdjustment).toBeCloseTo(marginAdjustment, 1);
});
