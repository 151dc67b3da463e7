/** Finds pools of workers, which no service publishes, from how times rise with each pod's load. */
import type { Seconds } from '../api/duration.js';
import { endToEndTime } from '../solver/model.js';
import { timeInCalls } from './callees.js';
import type { Figures, Model } from './replay.js';
import { known, mean, median, quantile, root, spread, variation } from './statistics.js';
import { inFlightOf, loadOf, swampedTime, type TierTrace, type Trace } from './trace.js';

export interface Pool {
  concurrency: number;
  /** `ownTime`: its time rose with its load. `callerTime`: only its caller's did. `ceiling`: its calls in flight stopped rising. */
  shownBy: 'ownTime' | 'callerTime' | 'ceiling';
}

const SIZES = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 200, 256];
const MOST_POINTS = 60;

/** A pool must cut the misfit by this factor, and by more than chance would (in nats), and its queue must matter. */
const CONVINCING = { points: 5, variation: 0.08, factor: 2, nats: 4, queueShare: 0.1 };

/** A point that is further off than this, in the logarithm, counts no more: it has some other cause. */
const OUTLIER = 0.5;
const RESOLUTION = 0.01;
const AS_GOOD = 1.5;

interface Fit extends Pool {
  tier: number;
  /** At each point, in the logarithm. */
  errors: number[];
  times: Seconds[];
}

/** Whether the load of each pod varied enough, and for long enough, that a pool would surely have shown. */
export function couldShowPool(tier: TierTrace): boolean {
  const load = known(loadOf(tier));
  return load.length >= 3 * CONVINCING.points && Math.max(...load) >= 1.4 * Math.min(...load);
}

/** The time of a tier taken alone, whose calls hold their slot for `held` besides their CPU time. */
function timeAlone(
  { serviceDemand, cores, burstCores }: Figures,
  tier: TierTrace,
  at: number,
  held: Seconds,
  concurrency?: number,
): Seconds {
  const alone = {
    serviceDemand,
    cores,
    burstCores,
    arrivalRate: tier.rate[at]!,
    waitTime: Math.max(0, held),
    concurrency,
  };
  return endToEndTime({ tiers: [alone] }, [tier.pods[at]!]);
}

/** At each point, the time that a tier spends in its callees. */
function calleeTimes(model: Model, trace: Trace, caller: number): Seconds[] {
  const times = new Map(trace.tiers.map(({ name, time }) => [name, { time, usual: mean(time) || 0 }]));
  return trace.slaTime.map((_, at) =>
    timeInCalls(model.tiers[caller]!.calls, (name) => times.get(name)!.time[at] || times.get(name)!.usual),
  );
}

/**
 * Explains each tier's time in the best of three ways: with no pool, with a pool of its own, or with a pool in a callee
 * whose own timer starts only when a worker takes the call.
 */
export function findPools(model: Model, trace: Trace): Map<number, Pool> {
  const pools = new Map<number, Pool>();
  for (const index of model.tiers.keys()) {
    const { tier, concurrency, shownBy } = bestPool(model, trace, index) ?? {};
    if (tier !== undefined && pools.get(tier)?.shownBy !== 'ownTime')
      pools.set(tier, { concurrency: concurrency!, shownBy: shownBy! });
  }
  for (const [index, tier] of trace.tiers.entries()) {
    const concurrency = ceilingOf(tier, trace);
    if (concurrency && pools.get(index)?.shownBy !== 'ownTime') pools.set(index, { concurrency, shownBy: 'ceiling' });
  }
  return pools;
}

function bestPool(model: Model, trace: Trace, index: number): Fit | undefined {
  const [figures, tier] = [model.tiers[index]!, trace.tiers[index]!];
  const load = loadOf(tier);
  const swamped = swampedTime(tier.time);
  // While a tier in front is swamped, it lets calls through in a stream more even than any that the model knows.
  const usersSwamped = swampedTime(trace.slaTime);
  const heldBack = (at: number): boolean => trace.slaTime[at]! > usersSwamped && tier.time[at]! < swamped;
  const usable = [...load.keys()].filter((at) => load[at]! > 0 && tier.time[at]! > 0 && !heldBack(at));
  const points = spread(
    usable.sort((one, other) => load[one]! - load[other]!),
    MOST_POINTS,
  );
  if (points.length < CONVINCING.points) return undefined;
  const callees = calleeTimes(model, trace, index);
  const usual = median(tier.time);

  /** `timeAt` rises with the one free figure, a wait, which is set so that half of the points lie above it. */
  const fitted = (timeAt: (at: number, wait: Seconds) => Seconds): Pick<Fit, 'errors' | 'times'> => {
    const errors = (wait: Seconds): number[] =>
      points.map((at) =>
        Math.max(
          -OUTLIER,
          Math.min(OUTLIER, Math.log(Math.min(timeAt(at, wait), swamped) / Math.min(tier.time[at]!, swamped))),
        ),
      );
    const wait = root((one) => median(errors(one)), usual);
    return {
      errors: errors(wait),
      times: points.map((at) => Math.min(timeAt(at, wait), swamped)),
    };
  };
  const plain = fitted((at, wait) => timeAlone(figures, tier, at, wait + callees[at]!));
  const fits: Fit[] = [];
  if (variation(load) >= CONVINCING.variation) {
    for (const concurrency of sizesFrom(0, quantile(inFlightOf(tier), 0.9))) {
      const fit = fitted((at, wait) => timeAlone(figures, tier, at, wait + callees[at]!, concurrency));
      fits.push({ tier: index, concurrency, shownBy: 'ownTime', ...fit });
    }
  }
  // The slowest of parallel calls also grows with their spread, which would pass for a queue.
  const inTurn = figures.calls?.filter((call) => !call.async && call.parallel === undefined);
  for (const name of new Set(inTurn?.map((call) => call.tier))) {
    const position = model.tiers.findIndex((one) => one.name === name);
    const callee = trace.tiers[position]!;
    const times = figures.calls!.find((call) => call.tier === name)!.times ?? 1;
    const inFlight = quantile(inFlightOf(callee), 0.95);
    if (!(variation(loadOf(callee)) >= CONVINCING.variation)) continue;
    for (const concurrency of sizesFrom(0.97 * inFlight, inFlight)) {
      const queue = new Map(points.map((at) => [at, hiddenQueue(model.tiers[position]!, callee, at, concurrency)]));
      const fit = fitted((at, wait) => timeAlone(figures, tier, at, wait + callees[at]! + times * queue.get(at)!));
      fits.push({ tier: position, concurrency, shownBy: 'callerTime', ...fit });
    }
  }

  // A point that nothing explains, as in an incident, speaks for no pool and against none.
  const explained = [...points.keys()].filter((point) =>
    [plain, ...fits].some(({ errors }) => Math.abs(errors[point]!) < OUTLIER),
  );
  const misfit = ({ errors }: Pick<Fit, 'errors'>): number =>
    mean(explained.map((point) => errors[point]! ** 2)) + RESOLUTION ** 2;
  const [closest] = fits.toSorted((one, other) => misfit(one) - misfit(other));
  if (!closest || explained.length < CONVINCING.points) return undefined;
  // Of sizes that fit about as well, the smallest needs the most replicas.
  const best = fits.find((fit) => fit.tier === closest.tier && misfit(fit) <= AS_GOOD * misfit(closest))!;
  const gain = misfit(plain) / misfit(closest);
  const rise =
    Math.max(...best.times.map((time, point) => time / plain.times[point]!)) /
    Math.min(...best.times.map((time, point) => time / plain.times[point]!));
  const convincing =
    gain >= CONVINCING.factor &&
    ((points.length - 2) / 2) * Math.log(gain) >= CONVINCING.nats &&
    rise > 1 + CONVINCING.queueShare;
  return convincing ? best : undefined;
}

/** A pool much larger than the calls in flight would never have had a queue. */
function sizesFrom(least: number, inFlight: number): number[] {
  return SIZES.filter((size) => size >= least && size <= 4 + 3 * inFlight);
}

function hiddenQueue(figures: Figures, tier: TierTrace, at: number, concurrency: number): Seconds {
  if (!(tier.rate[at]! > 0 && tier.time[at]! > 0)) return 0;
  const held = tier.time[at]! - figures.serviceDemand;
  const queue = timeAlone(figures, tier, at, held, concurrency) - timeAlone(figures, tier, at, held);
  return Number.isNaN(queue) ? 0 : Math.max(0, queue);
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

/** The smallest pool that could hold the calls seen in flight, which is the one that needs the most replicas. */
export function smallestPool(tier: TierTrace): number | undefined {
  const inFlight = median(inFlightOf(tier));
  return inFlight > 0 ? Math.floor(inFlight) + 1 : undefined;
}
