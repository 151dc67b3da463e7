import type { Answer } from './instance.js';

/** What either model's solver finds. At most one of the last two is present, and then no allocation meets the SLA. */
export interface Outcome {
  readonly answer: Answer;
  /** The SLA is at or below this time, which has no queueing. */
  readonly lowestResponseTime?: number;
  /** The answer if no tier had a maxReplicas. */
  readonly neededReplicas?: number[];
}
