import { setTimeout } from 'node:timers/promises';
import type { Seconds } from '../../src/api/duration.js';

export function pause(duration: Seconds): Promise<void> {
  return setTimeout(duration * 1000);
}

/** Polls until `probe` gives something truthy. Its errors count as "not yet", and the last one is reported. */
export async function eventually<T>(probe: () => T | Promise<T>, patience: Seconds = 60): Promise<NonNullable<T>> {
  const deadlineMs = performance.now() + patience * 1000;
  let last = `still false: ${probe.toString()}`;
  while (performance.now() < deadlineMs) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      last = String(error);
    }
    await pause(0.1);
  }
  throw new Error(`gave up after ${patience}s; ${last}`);
}
