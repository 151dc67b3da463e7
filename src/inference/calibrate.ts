/** Feeds a trace to the estimator, for each tier's workers and wait. */
import type { Seconds } from '../api/duration.js';
import { calleeTimes } from '../estimator/own-time.js';
import type { Point } from '../estimator/points.js';
import { NO_LIMIT, seriesOf, type Limit } from '../estimator/series.js';
import { waitsFor, withWaits } from '../estimator/waits.js';
import { findWorkers } from '../estimator/workers.js';
import { serviceTime } from '../solver/chain.js';
import { hasCalls } from '../solver/graph/calls.js';
import { changed, middle, type Model, type Replay } from './replay.js';
import { known, mean, median, quantile, spread } from './statistics.js';
import { inFlightOf, loadOf, swampedTime, type TierTrace, type Trace } from './trace.js';

export interface Workers {
  workers: number;
  /**
   * `ownTime`: its time rose with its load. `callerTime`: only its caller's did. `ceiling`: its calls in flight stopped
   * rising. `replicas`: none of those, but it has more replicas than its CPU explains.
   */
  shownBy: 'ownTime' | 'callerTime' | 'ceiling' | 'replicas';
}

const MOST_POINTS = 60;

/** Over the range of loads. Where a tier was not timed, its usual time stands in, or else that of its CPU and callees. */
function pointsOf(model: Model, { tiers, slaTime, window }: Trace): Point[] {
  let usual: Seconds[] = tiers.map(() => 0);
  for (let depth = 0; depth < tiers.length; depth++) {
    const inCallees = calleeTimes(model, usual);
    usual = tiers.map(({ time }, index) => mean(time) || serviceTime(model.tiers[index]!) + inCallees[index]!);
  }
  const loads = tiers.map(loadOf);
  const [swamped, usersSwamped] = [tiers.map(({ time }) => swampedTime(time)), swampedTime(slaTime)];
  const loaded = [...slaTime.keys()].filter((at) => tiers[0]!.rate[at]! > 0);
  loaded.sort((one, other) => loads[0]![one]! - loads[0]![other]!);
  return spread(loaded, MOST_POINTS).map((at) => ({
    loads: loads.map((load) => known([load[at]!])[0] ?? 0),
    times: tiers.map(({ time }, index) => time[at] || usual[index]!),
    counts: tiers.map(({ rate, time }, index) => {
      // While a tier in front is swamped, it lets calls through in a stream more even than any that the model knows.
      const heldBack = slaTime[at]! > usersSwamped && time[at]! < swamped[index]!;
      return time[at]! > 0 && loads[index]![at]! < Infinity && !heldBack ? rate[at]! * window : 0;
    }),
    userTime: undefined,
    seenAt: at * window,
  }));
}

/** By tier; undefined where no limit shows. */
export function workersIn(model: Model, trace: Trace): (Workers | undefined)[] {
  const points = pointsOf(model, trace);
  if (points.length === 0) return [];
  const none = model.tiers.map(() => NO_LIMIT);
  const tiers = withWaits(model.tiers, waitsFor(model.tiers, points, none));
  // Hours of history pin the waits down, so the best fit decides whose queue it is.
  return findWorkers(seriesOf(tiers, points), none, [], 0).map(({ workers, hidden }, index) => {
    if (workers < Infinity && !hidden) return { workers, shownBy: 'ownTime' };
    const ceiling = ceilingOf(trace.tiers[index]!, trace);
    if (ceiling) return { workers: ceiling, shownBy: 'ceiling' };
    return hidden ? { workers, shownBy: 'callerTime' } : undefined;
  });
}

/** The model with these workers, and the waits with which it shows the observed times. */
export function calibrated(start: Model, replay: Replay, found: readonly (Workers | undefined)[]): Model {
  const model = {
    ...start,
    tiers: start.tiers.map((tier, index) => ({ ...tier, concurrency: found[index]?.workers })),
  };
  if (!hasCalls(model.tiers) && model.tiers.length > 1)
    return changed(model, 0, { waitTime: unexplained(model, replay) });
  const limits = model.tiers.map((_, index): Limit => {
    const { workers = Infinity, shownBy } = found[index] ?? {};
    return { workers, hidden: shownBy === 'callerTime' || shownBy === 'ceiling' };
  });
  const points = pointsOf(model, replay.trace);
  return points.length > 0 ? { ...model, tiers: withWaits(model.tiers, waitsFor(model.tiers, points, limits)) } : model;
}

/** With no graph, it is not known whose time holds whose. All that the CPU does not explain is the entry point's wait. */
function unexplained(model: Model, replay: Replay): number {
  const modelled = middle(replay.times({ ...model, percentile: undefined }));
  return Math.max(0, median(replay.observed(replay.trace.tiers[0]!.time)) - modelled) || 0;
}

/** Whether the load of each pod varied enough, and for long enough, that a limit would surely have shown. */
export function couldShowWorkers(tier: TierTrace): boolean {
  const load = known(loadOf(tier));
  return load.length >= 15 && Math.max(...load) >= 1.4 * Math.min(...load);
}

/** While users waited or failed, the tier's own time stayed as usual and each pod had a whole number of calls in hand, never more. */
function ceilingOf(tier: TierTrace, { slaTime, errors }: Trace): number | undefined {
  const inFlight = inFlightOf(tier);
  const [goodTime, goodErrors, ownTime] = [quantile(slaTime, 0.2), quantile(errors, 0.2), quantile(tier.time, 0.2)];
  const stuck = inFlight.filter(
    (_, at) => (slaTime[at]! > 4 * goodTime || errors[at]! > goodErrors + 0.05) && tier.time[at]! < 1.5 * ownTime,
  );
  const level = median(stuck);
  const size = Math.round(level);
  const flat = known(stuck).length >= 2 && level > 0.93 * size && quantile(inFlight, 1) < 1.03 * size;
  return flat && size >= 1 && quantile(inFlight, 0.2) < 0.9 * size ? size : undefined;
}

/** The fewest workers that could hold the calls seen in flight, which need the most replicas. */
export function fewestWorkers(tier: TierTrace): number | undefined {
  const inFlight = median(inFlightOf(tier));
  return inFlight > 0 ? Math.floor(inFlight) + 1 : undefined;
}
