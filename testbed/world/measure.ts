/** What Prometheus and the API server would say of the world. */
import type { Seconds } from '../../src/api/duration.js';
import type { Spec } from '../../src/api/spec.js';
import type { Observation, Signal } from '../../src/policy/types.js';
import { noise, type Random } from '../random.js';
import type { Instruments } from './truth.js';
import { STEP, type Moment, type World } from './world.js';

const WINDOW: Seconds = 60;

/** The steps of the window that ended `lag` ago. */
export function windowOf({ moments }: World, lag: Seconds): Moment[] {
  const end = Math.max(1, moments.length - Math.round(lag / STEP));
  return moments.slice(Math.max(0, end - WINDOW / STEP), end);
}

export function meanOf(moments: readonly Moment[], value: (moment: Moment) => number): number {
  return moments.reduce((sum, moment) => sum + value(moment), 0) / moments.length;
}

export function measure(world: World, spec: Spec, instruments: Instruments, random: Random): Observation {
  const moments = windowOf(world, instruments.lag);
  const counted = meanOf(moments, (moment) => moment[instruments.counts]);
  const finished = meanOf(moments, (moment) => moment.finished);
  const counting = 1 / Math.sqrt(Math.max(1, finished * WINDOW));
  // More requests by chance use more CPU, so the two share their luck.
  const luck = noise(random, counting);
  const rate = counted * luck + meanOf(moments, (moment) => moment.falseRate);
  const slowness = noise(random, instruments.noise + (instruments.spread ?? 1) * counting);
  const perRequest = (value: (moment: Moment) => number): number =>
    meanOf(moments, (moment) => moment.finished * value(moment)) / finished;
  const signal = (asked: boolean, value: number): Signal => {
    if (!asked) return 'unused';
    return world.conditions.metricsDown || Number.isNaN(value) ? 'unknown' : value;
  };
  return {
    arrivalRate: signal(true, rate),
    responseTime: signal(instruments.time, slowness * perRequest((moment) => moment.time)),
    errorRatio: signal(instruments.errors, meanOf(moments, (moment) => moment.failed) / finished),
    applied: true,
    tiers: world.pods.map(({ replicas, ready }, index) => {
      const { cores = 1, burstCores, cost = 1 } = spec.tiers[index]!;
      const cpu = meanOf(moments, (moment) => moment.services[index]!.cpu);
      const time = perRequest((moment) => moment.services[index]!.time);
      return {
        replicas,
        readyReplicas: ready,
        arrivalRate: signal(instruments.tiers, rate * world.visits[index]!),
        cpuUsage: signal(instruments.cpu, cpu * luck * noise(random, instruments.noise / 2)),
        responseTime: signal(instruments.tiers, time * slowness * noise(random, instruments.noise / 3)),
        cores,
        burstCores,
        cost,
      };
    }),
  };
}
