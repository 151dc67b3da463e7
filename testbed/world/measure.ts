/** What Prometheus and the API server would say of the world. */
import type { Seconds } from '../../src/api/duration.js';
import type { Spec } from '../../src/api/spec.js';
import type { Observation, Signal } from '../../src/policy/types.js';
import { exponential, noise, type Random } from '../random.js';
import { fewRequests, manyRequests } from './requests.js';
import type { Instruments } from './truth.js';
import { CHEAP_DEMAND, STEP, type Moment, type World } from './world.js';

const WINDOW: Seconds = 60;
/** A service that fewer requests than this reach has its calls counted one by one. */
const QUIET = 0.01;

/** The steps of the window that ended `lag` ago. */
export function windowOf({ moments }: World, lag: Seconds): Moment[] {
  const end = Math.max(1, moments.length - Math.round(lag / STEP));
  return moments.slice(Math.max(0, end - WINDOW / STEP), end);
}

export function meanOf(moments: readonly Moment[], value: (moment: Moment) => number): number {
  return moments.reduce((sum, moment) => sum + value(moment), 0) / moments.length;
}

export function measurer(instruments: Instruments, random: Random): (world: World, spec: Spec) => Observation {
  const dice = instruments.sparse ? fewRequests(instruments, random) : manyRequests(instruments, random, WINDOW);
  function countedOneByOne(rate: number): number {
    let calls = 0;
    for (let at = exponential(random, 1); at < rate * WINDOW; at += exponential(random, 1)) calls++;
    return calls / WINDOW;
  }

  return (world, spec) => {
    const window = windowOf(world, instruments.lag);
    const moments = window.filter(({ scraped }) => scraped);
    const filled = moments.length / window.length;
    const counted = meanOf(moments, (moment) => moment[instruments.counts]);
    const finished = meanOf(moments, (moment) => moment.finished);
    const cheap = meanOf(moments, (moment) => moment.cheapRate);
    // More requests by chance use more CPU, so the two share their luck.
    const { luck, slowness, tail } = dice(moments, spec.sla.percentile);
    const rate = counted * luck + meanOf(moments, (moment) => moment.falseRate);
    const perRequest = (value: (moment: Moment) => number): number =>
      meanOf(moments, (moment) => moment.finished * value(moment)) / finished;
    const withCheap = (value: number, ofCheap: number): number =>
      cheap > 0 ? (finished * value + cheap * ofCheap) / (finished + cheap) : value;
    const signal = (asked: boolean, value: number): Signal => {
      if (!asked) return 'unused';
      return world.conditions.metricsDown || Number.isNaN(value) ? 'unknown' : value;
    };
    return {
      arrivalRate: signal(true, (rate + cheap) * filled),
      responseTime: signal(instruments.time, withCheap(tail * perRequest((moment) => moment.time), CHEAP_DEMAND)),
      errorRatio: signal(instruments.errors, withCheap(meanOf(moments, (moment) => moment.failed) / finished, 0)),
      applied: true,
      tiers: world.pods.map(({ replicas, ready }, index) => {
        const { cores = 1, burstCores, cost = 1 } = spec.tiers[index]!;
        const { release, idleCores } = world.services[index]!;
        const visits = world.visits[index]!;
        const used = meanOf(moments, (moment) => moment.services[index]!.cpu);
        const idle = instruments.sparse ? Math.min(used, ready * idleCores) : 0;
        const cpu = (idle + (used - idle) * luck) * filled * noise(random, instruments.noise / 2);
        const time =
          perRequest((moment) => moment.services[index]!.time) * slowness * noise(random, instruments.noise / 3);
        const calls = visits < QUIET ? countedOneByOne(rate * visits) : rate * visits + (index === 0 ? cheap : 0);
        return {
          replicas,
          readyReplicas: ready,
          release,
          arrivalRate: signal(instruments.tiers, calls * filled),
          cpuUsage: signal(instruments.cpu, cpu),
          responseTime: signal(
            instruments.tiers,
            calls === 0 ? NaN : index === 0 ? withCheap(time, CHEAP_DEMAND) : time,
          ),
          cores,
          burstCores,
          cost,
        };
      }),
    };
  };
}
