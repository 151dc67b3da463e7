/** Cuts a recording into minutes. A request belongs to the minute in which it was due. */
import { formatDuration, type Seconds } from '../../src/api/duration.js';
import { byMinute, sum } from '../live/recording.js';
import { mean } from '../statistics.js';
import type { Application } from './apps/application.js';
import type { Recording } from './load.js';
import { isStarved } from './starvation.js';

export interface Minute {
  readonly rate: number;
  /** The mean of every request. One that failed counts with the time that it took to. */
  readonly time: Seconds;
  readonly errors: number;
  readonly met: boolean;
  readonly starved: boolean;
  /** By tier, ready or not: the mean over the minute, and the count at its end. */
  readonly meanPods: readonly number[];
  readonly lastPods: readonly number[];
}

export function minutesOf({ outcomes, seconds }: Recording, { sla, toleratedErrors }: Application): Minute[] {
  const whole = byMinute(seconds).filter(({ length }) => length === 60);
  return whole.map((samples, minute) => {
    const own = outcomes.filter(({ due }) => Math.floor(due / 60) === minute);
    const time = mean(own.map((outcome) => outcome.time));
    const errors = sum(own, ({ failed }) => Number(failed)) / own.length;
    const lastPods = samples.at(-1)!.pods;
    const meanPods = lastPods.map((_, tier) => mean(samples.map(({ pods }) => pods[tier]!)));
    const met = time <= sla && errors <= toleratedErrors;
    return { rate: own.length / 60, time, errors, met, starved: isStarved(own), meanPods, lastPods };
  });
}

/** How many minutes pass before the SLA is met for good. Undefined if the last one misses it. */
export function minutesToRecover(minutes: readonly Minute[]): number | undefined {
  return minutes.at(-1)!.met ? minutes.findLastIndex(({ met }) => !met) + 1 : undefined;
}

/** CPU time for each user request, by tier, from a minute on. */
export function cpuPerRequest({ outcomes, minutes }: Recording, from: number): Seconds[] {
  const requests = outcomes.filter(({ due }) => due >= from * 60).length;
  return minutes.at(-1)!.cpuTimes.map((time, tier) => (time - minutes[from]!.cpuTimes[tier]!) / requests);
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function describeMinute({ time, errors, met, starved, lastPods }: Minute): string {
  return `${formatDuration(time)}${met ? '' : ' MISSED'}, ${percent(errors)} failed, ${lastPods.join('/')}${starved ? ' (machine starved)' : ''}`;
}
