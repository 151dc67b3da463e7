import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { monotonic, ServerClock } from '../../src/net/server-clock.js';

let clock, started;
beforeEach(() => {
  vi.useFakeTimers();
  clock = new ServerClock();
  started = Date.now() / 1000 - monotonic();
});
afterEach(() => vi.useRealTimers());

const trueTime = () => started + monotonic();
const hear = (ahead, took = 0) => clock.hear(new Date((trueTime() + ahead) * 1000).toUTCString(), monotonic() - took);
const off = () => clock.now() - trueTime();

it.each([-300, 300])('takes the time of a server that is %i s ahead from its first reply', (ahead) => {
  clock.hear(undefined, monotonic());
  expect(clock.ahead).toBeUndefined();
  hear(ahead);
  expect(Math.max(Math.abs(off() - ahead), Math.abs(clock.ahead - ahead))).toBeLessThan(1);
});

it("keeps this machine's finer time if the server agrees, and is not moved when this machine's clock is set", () => {
  hear(0);
  vi.setSystemTime(Date.now() + 300_000);
  hear(0);
  expect(off()).toBeCloseTo(0);
});

it('cuts no delay short by more than 2% when the server changes its mind, and catches up in the end', () => {
  hear(0);
  for (let seconds = 0; seconds < 16_000; seconds += 10) {
    const before = clock.now();
    hear(seconds < 300 && seconds % 20 ? -300 : 300);
    vi.advanceTimersByTime(10_000);
    expect(Math.abs(clock.now() - before - 10)).toBeLessThan(0.201);
  }
  expect(Math.abs(off() - 300)).toBeLessThan(4);
});

it('leaps after a long sleep, but not on the word of a slow reply', () => {
  hear(0);
  hear(3600, 60);
  expect(off()).toBeCloseTo(0);
  hear(3600);
  expect(Math.abs(off() - 3600)).toBeLessThan(1);
});
