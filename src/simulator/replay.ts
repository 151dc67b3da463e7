/** Runs one policy against a simulated application through a trace. */
import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { Application } from './application.js';
import { optimumFor } from './policies/optimum.js';
import type { Policy } from './policies/policy.js';
import { durationOf, rateReader, type Trace } from './trace.js';

/** The longest time for which the rate is taken as steady. It divides a minute. */
export const STEP: Seconds = 15;

/** One simulated minute. */
export interface Minute {
  /** Mean user requests a second. */
  readonly rate: number;
  /** Mean over the minute's requests; 0 if there were none. */
  readonly responseTime: Seconds;
  /** Mean cost of the pods, ready or not. */
  readonly cost: number;
  /** Changes to one tier's count. */
  readonly scalingEvents: number;
  /** At the minute's end. */
  readonly replicas: readonly number[];
}

/** Whole minutes in the trace. */
export function minutesIn(trace: Trace): number {
  return Math.floor(durationOf(trace) / 60);
}

/** Where every policy starts: at the optimum for the trace's first step. */
export function applicationFor(spec: Spec, trace: Trace, hasCounters: boolean = true): Application {
  return new Application(spec, optimumFor(spec, rateReader(trace)(0, STEP)), trace.start, hasCounters);
}

/** Yields each minute as it ends. The caller may stop early, or change the application between minutes. */
export function* replay(application: Application, policy: Policy, trace: Trace): Generator<Minute> {
  const meanRate = rateReader(trace);
  const replicas = application.tiers.map((tier) => tier.replicas);
  let now = 0;
  // The first decision waits until there is something to measure.
  let decisions = 1;

  for (let minute = 1, last = minutesIn(trace); minute <= last; minute++) {
    let [requests, timeSpent, cost, scalingEvents] = [0, 0, 0, 0];
    while (now < minute * 60) {
      const due = now >= decisions * policy.interval;
      if (due) decisions++;
      const until = Math.min((Math.floor(now / STEP) + 1) * STEP, decisions * policy.interval);
      const rate = meanRate(now, until);
      if (due) policy.act(application, rate);
      application.tiers.forEach((tier, index) => {
        if (tier.replicas !== replicas[index]) scalingEvents++;
        replicas[index] = tier.replicas;
      });
      const duration = until - now;
      requests += rate * duration;
      timeSpent += rate * duration * application.advance(duration, rate);
      cost += application.cost * duration;
      now = until;
    }
    const responseTime = requests > 0 ? timeSpent / requests : 0;
    yield { rate: requests / 60, responseTime, cost: cost / 60, scalingEvents, replicas: [...replicas] };
  }
}
