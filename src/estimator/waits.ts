/** Learns each tier's wait and workers from the tiers' times: from many points at once, or from one after another. */
import type { Seconds } from '../api/duration.js';
import { breakdown } from '../solver/breakdown.js';
import { contradicts, difference, isBusiest, MOST_POINTS, withPoint, type Point } from './points.js';
import { fitterFor, seriesOf, withQueues, type Figures, type Limit } from './series.js';
import { findWorkers } from './workers.js';

export interface LearnedWait extends Limit {
  readonly waitTime: Seconds;
  /** The solver's time with a worker against the observed one. Its workers are scaled alike, to be as busy as the real ones. */
  readonly scale: number;
}

export interface WaitMemory {
  /** By tier; undefined until learned. */
  readonly learned: readonly (LearnedWait | undefined)[];
  readonly points: readonly Point[];
  /** The latest points, while they contradict the others. */
  readonly doubted: readonly Point[];
  /** Names the tiers' pod templates, to which the points belong. */
  readonly release: string | undefined;
  /** How many points have come since the last fit. */
  readonly unfitted: number;
}

export const NO_WAITS: WaitMemory = { learned: [], points: [], doubted: [], release: undefined, unfitted: 0 };

/** This many points in a row that contradict the others replace them. */
const WITNESSES = 3;
/** A fit is most of a decision's work, and one more point among many like it changes little. */
const FITTED_EVERY = 8;
/** The share by which the model may be off at another load, for each share by which the loads differ. */
const DRIFT = 0.5;
/** A wait is published only when it has moved by this share of the tier's time, so that its jitter changes no replicas. */
const STEP = 0.02;

/** The waits that make the model right around `present`. The more calls were timed, the less other loads count. */
export function waitsFor(
  tiers: readonly Figures[],
  points: readonly Point[],
  limits: readonly Limit[],
  present?: Point,
): Seconds[] {
  const fitted = (believed: readonly Figures[]): Seconds[] => {
    const all = seriesOf(believed, points);
    return limits.map((limit, index) => {
      const series = withQueues(all, index, limits);
      const samples = series.samples.map((sample) => {
        const away = present ? difference(sample.load, present.loads[index]!) : 0;
        return { ...sample, noise: Math.hypot(sample.noise, DRIFT * away) };
      });
      return fitterFor({ ...series, samples }, limit)(1).waitTime;
    });
  };
  // How long parallel calls take together depends on how much of each is a wait.
  return fitted(withWaits(tiers, fitted(tiers)));
}

export function withWaits<Tier extends Figures>(tiers: readonly Tier[], waits: readonly Seconds[]): Tier[] {
  return tiers.map((tier, index) => ({ ...tier, waitTime: waits[index] }));
}

export interface Setting {
  /** With the figures believed so far. */
  readonly tiers: readonly Figures[];
  /** The manifest's workers. */
  readonly typed: readonly (number | undefined)[];
  readonly release: string;
  /** What a point is measured over. */
  readonly window: Seconds;
}

/** For a point at which the application was healthy, and its pods had settled. */
export function learnWaits(memory: WaitMemory, point: Point, { tiers, typed, release, window }: Setting): WaitMemory {
  const { learned: before, doubted } = memory;
  // Points within one window share their calls.
  if (Math.abs(point.seenAt - ((doubted.at(-1) ?? memory.points.at(-1))?.seenAt ?? -Infinity)) < window) return memory;
  let points = release === (memory.release ?? release) ? memory.points : [];
  if (contradicts(points, point)) {
    if (doubted.length + 1 < WITNESSES) return { ...memory, doubted: [...doubted, point] };
    points = doubted;
  }
  const isNews = points.length < MOST_POINTS / 2 || isBusiest(points, point);
  points = withPoint(points, point);
  if (!isNews && memory.unfitted + 1 < FITTED_EVERY)
    return { ...memory, points, doubted: [], unfitted: memory.unfitted + 1 };

  const believed = typed.map((workers = Infinity, index) => before[index] ?? { workers, hidden: false });
  const all = seriesOf(tiers, points);
  const limits = findWorkers(all, believed, typed);
  const waits = waitsFor(tiers, points, limits, point).map((wait, index) => {
    const published = before[index]?.waitTime;
    const stays = point.counts[index] === 0 || Math.abs(wait - published!) <= STEP * point.times[index]!;
    return stays ? (published ?? wait) : wait;
  });
  const parts = breakdown(
    { tiers: withWaits(tiers, waits).map((tier, index) => ({ ...tier, arrivalRate: point.loads[index]! })) },
    tiers.map(() => 1),
  );
  const learned = limits.map(({ workers, hidden }, index) => {
    const { cpuTime, waitTime, calleeTime } = parts[index]!;
    const { inCallees = NaN, inQueues = NaN } = withQueues(all, index, limits).samples.at(-1) ?? {};
    const scale = (cpuTime + waitTime + calleeTime) / (cpuTime + waitTime + inCallees + inQueues);
    const published = before[index]?.scale ?? 1;
    const moved = scale > 0 && scale < Infinity && Math.abs(scale / published - 1) > 2 * STEP;
    return { workers, hidden, waitTime: waits[index]!, scale: moved ? scale : published };
  });
  return { learned, points, doubted: [], release, unfitted: 0 };
}
