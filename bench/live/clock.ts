import type { Seconds } from '../../src/api/duration.js';
import { pause } from '../../testbed/cluster/wait.js';

/** Never goes back. The load generator and the servers share a process, and so this clock. */
export function now(): Seconds {
  return performance.now() / 1000;
}

export async function until(time: Seconds): Promise<void> {
  while (now() < time) await pause(time - now());
}
