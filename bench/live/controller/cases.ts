/** The autoscalers to compare, each with a copy of the application. */
import type { Seconds } from '../../../src/api/duration.js';
import type { TierFacts } from '../scenario.js';
import { FULL_MINUTES } from '../traffic.js';

export const DURATION: Seconds = FULL_MINUTES * 60;

export interface Case {
  /** Of its namespace. */
  readonly name: string;
  /** CPU utilisation, or requests for each replica as KEDA asks for them. */
  readonly metric: 'cpu' | 'requests';
  /** The CPU target, or the utilisation at the threshold. */
  readonly percent: number;
  /** So many times the requests, each so many times shorter. The pods are as busy, but their CPU is less noisy. */
  readonly speed: number;
  readonly seed: number;
}

const AUTOSCALERS = [
  ['cpu', 50],
  ['cpu', 70],
  ['requests', 50],
] as const;

export const CASES: readonly Case[] = AUTOSCALERS.flatMap(([metric, percent]) =>
  [1, 10].flatMap((speed) =>
    [1, 2, 3].map((run) => ({ name: `${metric}-${percent}-x${speed}-${run}`, metric, percent, speed })),
  ),
).map((each, seed) => ({ ...each, seed }));

/** What a case did, second by second. */
export interface Run {
  /** The user requests that came. */
  readonly requests: number[];
  /** By tier, ready or not. */
  readonly replicas: number[][];
}

/** Calls a second for each replica. */
export function thresholdOf({ percent, speed }: Case, { serviceDemand }: TierFacts): number {
  return (speed * percent) / 100 / serviceDemand;
}
