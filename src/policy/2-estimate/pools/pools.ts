/** Learns each tier's wait and its workers from the tiers' observed times, in healthy minutes. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import { breakdown } from '../../../solver/breakdown.js';
import { hasCalls } from '../../../solver/graph/calls.js';
import type { Tier } from '../../../solver/index.js';
import type { Judgement } from '../../1-judge/judge.js';
import type { Observation } from '../../types.js';
import { poolsFrom, type Pool } from './concurrency.js';
import { hiddenQueue, waitFor, type Sample } from './fit.js';
import { calleeTimes } from '../../../estimator/own-time.js';
import { contradicts, withPoint, type Point } from './points.js';

export interface LearnedPool extends Pool {
  readonly waitTime: Seconds;
  /** The model's time in a slot against the observed one. Its slots are scaled alike, so that they are as busy as the real ones. */
  readonly scale: number;
}

export interface PoolMemory {
  /** By tier; undefined until learned. */
  readonly learned: readonly (LearnedPool | undefined)[];
  readonly points: readonly Point[];
  /** Since when the readings have disagreed with the points. */
  readonly doubtedSince: Seconds | undefined;
  readonly fittedAt: Seconds;
  /** The tiers' pod templates, to which the points belong. */
  readonly releases: string | undefined;
}

export const NO_POOLS: PoolMemory = {
  learned: [],
  points: [],
  doubtedSince: undefined,
  fittedAt: -Infinity,
  releases: undefined,
};

/** A wait is published only when it has moved by this share of the tier's time, so that its jitter changes no replicas. */
const STEP = 0.02;

/** For a healthy reading of pods that have settled. `tiers` have the figures believed so far. */
export function learnPools(
  spec: Spec,
  observation: Observation,
  { reading, elapsed }: Judgement,
  tiers: readonly Tier[],
  memory: PoolMemory,
  now: Seconds,
): PoolMemory {
  // A tier with no calls just now has no time either, and takes none of the others'.
  if (!reading.tiers.every(({ time, calls }) => time !== undefined || calls === 0)) return memory;
  const times = reading.tiers.map(({ time = 0 }) => time);
  const point: Point = {
    loads: reading.tiers.map(({ calls, pods }) => calls! / pods!.mean),
    times,
    outside: spec.sla.percentile === undefined ? reading.time! - times[0]! * spec.tiers[0]!.visits : 0,
    weight: Math.max(elapsed / reading.window, 0.01),
    seenAt: now,
  };
  const releases = observation.tiers.map(({ release }) => release).join();
  let points = releases === (memory.releases ?? releases) ? memory.points : [];
  if (contradicts(points, point)) {
    const doubtedSince = Math.min(memory.doubtedSince ?? now, now);
    if (now - doubtedSince < reading.settling) return { ...memory, doubtedSince };
    points = [];
  }
  points = withPoint(points, point);
  const next = { ...memory, points, doubtedSince: undefined, releases };
  if (Math.abs(now - memory.fittedAt) < reading.window) return next;
  return { ...next, learned: fitted(spec, tiers, points, memory.learned), fittedAt: now };
}

function fitted(
  spec: Spec,
  tiers: readonly Tier[],
  points: readonly Point[],
  before: PoolMemory['learned'],
): LearnedPool[] {
  const inCallees = points.map(({ times }) => calleeTimes(spec, times));
  const samples = tiers.map((_, index) =>
    points.map(({ loads, times, weight }, at): Sample => ({
      load: loads[index]!,
      time: times[index]!,
      inCallees: inCallees[at]![index]!,
      weight,
    })),
  );
  const believed = spec.tiers.map(
    ({ concurrency = Infinity }, index) => before[index] ?? { concurrency, hidden: false },
  );
  const pools = poolsFrom(
    spec,
    tiers,
    samples,
    points.map(({ outside }) => outside),
    believed,
  );

  // The wait is what makes the model right at the present load.
  const latest = samples.map((own) => own.at(-1)!);
  const queues = pools.map(({ concurrency, hidden }, index) =>
    hidden ? hiddenQueue(tiers[index]!, latest[index]!, concurrency) : 0,
  );
  const asCalled = calleeTimes(
    spec,
    latest.map(({ time }, index) => time + queues[index]!),
  );
  const joins = joinFactors(spec, tiers);
  const owns = latest.map((sample, index) => ({ ...sample, inCallees: asCalled[index]! * joins[index]! }));
  const waits = pools.map(({ concurrency, hidden }, index) => {
    const waitTime = waitFor(tiers[index]!, [owns[index]!], hidden ? Infinity : concurrency);
    const published = before[index]?.waitTime ?? -Infinity;
    return Math.abs(waitTime - published) > STEP * owns[index]!.time ? waitTime : published;
  });

  const atOnePod = tiers.map((tier, index) => ({ ...tier, arrivalRate: latest[index]!.load, waitTime: waits[index] }));
  const parts = breakdown(
    { tiers: atOnePod },
    tiers.map(() => 1),
  );
  return pools.map((pool, index) => {
    const { cpuTime, waitTime, calleeTime } = parts[index]!;
    const scale = (cpuTime + waitTime + calleeTime) / (cpuTime + waitTime + owns[index]!.inCallees);
    const published = before[index]?.scale ?? 1;
    return {
      ...pool,
      waitTime,
      scale: scale > 0 && scale < Infinity && Math.abs(scale / published - 1) > 2 * STEP ? scale : published,
    };
  });
}

/** By tier, the model's time in its callees against the rough sum by which the observed times are split. */
function joinFactors(spec: Spec, tiers: readonly Tier[]): number[] {
  if (!hasCalls(spec.tiers)) return tiers.map(() => 1);
  const parts = breakdown(
    { tiers },
    tiers.map(() => Infinity),
  );
  const rough = calleeTimes(
    spec,
    parts.map(({ callTime }) => callTime),
  );
  return parts.map(({ calleeTime }, index) => calleeTime / rough[index]! || 1);
}
