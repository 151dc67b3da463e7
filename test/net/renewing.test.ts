import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Renewing } from '../../src/net/renewing.js';

let issued, failing, tokens;
beforeEach(() => {
  vi.useFakeTimers();
  [issued, failing] = [0, false];
  tokens = new Renewing(async () => {
    issued++;
    if (failing) throw new Error('down');
    return { value: issued, life: 3600 };
  });
});
afterEach(() => vi.useRealTimers());

const after = async (seconds) => {
  await vi.advanceTimersByTimeAsync(seconds * 1000);
  return tokens.get();
};

it('asks once for many callers, and renews ahead of time without making any wait', async () => {
  expect(await Promise.all([tokens.get(), tokens.get()])).toEqual([1, 1]);
  expect([await after(3300), issued]).toEqual([1, 1]);
  expect([await after(100), await after(0)]).toEqual([1, 2]);
});

it('goes on with the old one while the issuer is down, tries gently, and never gives a lapsed one', async () => {
  await tokens.get();
  failing = true;
  expect([await after(3500), await after(1), await after(1), issued]).toEqual([1, 1, 1, 2]);
  await expect(after(95)).rejects.toThrow('down');
  failing = false;
  expect(await after(5)).toBe(4);
});

it('renews once for refusals that come together', async () => {
  await tokens.get();
  for (let refusals = 0; refusals < 3; refusals++) {
    tokens.refused();
    expect(await tokens.get()).toBe(2);
  }
});
