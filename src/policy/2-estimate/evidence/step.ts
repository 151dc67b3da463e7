/** How far beyond its proven load a tier may be taken, given how the application is handling the present one. */
import type { Seconds } from '../../../api/duration.js';

/** The largest step, as a share of the proven load. */
export const LONGEST_STEP = 0.2;
/** Where errors are measured but time is not, nothing warns of a limit before it is reached. */
export const BLIND_STEP = 0.08;
const LONGEST_RETREAT = 0.05;
/** A queue that has begun to show grows faster and faster, so it counts this many times against the slack. */
const QUEUE_WEIGHT = 3;
/** Even a single worker copes while it is busy for no more than this share of the time. */
const ONE_WORKER = 0.6;

/**
 * `slack` is the time left to the SLA, and `queueing` the part of the present time that has come with the load and
 * that the model does not explain. With an SLA of 150ms, 90ms of slack and no such queueing, the step is 17%. With
 * 50ms of slack and 40ms of queueing, it is 5%. With no slack it is a retreat.
 */
export function stepFor(slack: Seconds, queueing: Seconds, sla: Seconds): number {
  const step = (LONGEST_STEP * slack) / (Math.abs(slack) + QUEUE_WEIGHT * queueing + sla / 10);
  return Math.max(step, -LONGEST_RETREAT);
}

/**
 * The step that uses up the slack in the worst case: if all of the tier's `time` for a request were one queue before one
 * worker. By Little's law, the calls in flight in a pod say how busy that worker would have to be.
 */
export function stepForOneQueue(slack: Seconds, time: Seconds, inFlight: number): number {
  return slack > 0 ? Math.min(LONGEST_STEP, slack / (time + slack) / inFlight) : -Infinity;
}

/**
 * The calls a second that one replica can handle whatever its limits are, since they would not fill even a single
 * worker, nor make its queue use up the slack. A user request makes `visits` calls, each of which takes `time`.
 */
export function harmlessLoad(time: Seconds, visits: number, slack: Seconds): number {
  return slack > 0 && time > 0 ? Math.min(ONE_WORKER, slack / (slack + visits * time)) / time : 0;
}
