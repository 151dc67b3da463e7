import type { Seconds } from '../api/duration.js';
import type { Call } from '../solver/types.js';
import { sum } from './statistics.js';

/** The time that a tier spends in its calls, given each callee's. Of parallel calls only the slowest mean counts. */
export function timeInCalls(calls: readonly Call[] = [], timeOf: (callee: string) => Seconds): Seconds {
  const stages = new Map<string | number, Seconds>();
  for (const [position, { tier, times = 1, parallel, async }] of calls.entries()) {
    const stage = parallel ?? position;
    if (!async) stages.set(stage, Math.max(stages.get(stage) ?? 0, times * timeOf(tier)));
  }
  return sum([...stages.values()]);
}
