import type { Seconds } from '../../api/duration.js';
import { STEP } from '../replay.js';
import type { Policy } from './policy.js';

/** The counts that one workload was asked for, oldest first, at Unix times. Each holds until the next. */
export type RecordedReplicas = readonly { time: Seconds; value: number }[];

/** Repeats what really happened. Before a tier's first count, that count is taken to have held. */
export function actual(recorded: readonly RecordedReplicas[]): Policy {
  const rows = recorded.map(() => 0);
  return {
    interval: STEP,
    act(application): void {
      const now = application.start + application.now;
      recorded.forEach((counts, index) => {
        while ((counts[rows[index]! + 1]?.time ?? Infinity) <= now) rows[index]!++;
        application.scale(index, counts[rows[index]!]!.value);
      });
    },
  };
}
