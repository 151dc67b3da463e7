/**
 * Finds each tier's workers, which no service publishes, from the queues that show as its load varies. A limit that is
 * believed stands until the times rule it out: times that are too noisy to confirm it change nothing.
 */
import { fitterFor, NO_LIMIT, withQueues, type Limit, type Series } from './series.js';

/**
 * In logarithms of the odds, how much likelier another belief must be for a limit to be found, and for one to be given
 * up, which is asked anew at every point. Two are as good within half of the first.
 */
const FOUND = 2;
const RULED_OUT = 7;
/** A real queue is within about this factor of the model's, since calls are more or less bursty. */
const BURSTINESS = 2;

type Limits = readonly Limit[];
/** Minus the logarithm of the likelihood of one series, if the tiers have these limits. */
type Misfit = (limits: Limits, index: number) => number;

interface Move {
  readonly limits: Limits;
  readonly misfit: number;
}

/**
 * `typed` are the workers that a manifest gives, which come first among the sizes that fit. A caller's own queue can be
 * fitted to much the same rise as a callee's hidden one, by the choice of its wait, so it must fit better by `ownMargin`.
 */
export function findWorkers(
  all: readonly Series[],
  believed: Limits,
  typed: readonly (number | undefined)[],
  ownMargin: number = FOUND,
): Limits {
  const misfitOf = misfitsOf(all);
  const scored = (limits: Limits): Move => ({
    limits,
    misfit: all.reduce((sum, _, index) => sum + misfitOf(limits, index), 0),
  });
  /** Whether the tier's time, or a caller's, is far enough from the model for a search to be worth its cost. */
  const isSuspect = (limits: Limits, tier: number): boolean =>
    all.some(
      ({ samples, exposure }, index) =>
        (index === tier || exposure[tier]! > 0) && misfitOf(limits, index) > FOUND + samples.length / 4,
    );

  function moveFor(limits: Limits, tier: number): Move | [] {
    const tried = (workers: number, hidden: boolean): Move => scored(limits.with(tier, { workers, hidden }));
    const plain = [
      ...(typed[tier] ? [tried(typed[tier], false), tried(typed[tier], true)] : []),
      tried(Infinity, false),
    ];
    const sized = [false, true].flatMap((hidden) => {
      const moves: Move[] = [];
      for (const workers of sizesFor(all[tier]!.inFlight)) {
        moves.push(tried(workers, hidden));
        if (moves.at(-1)!.misfit > moves[0]!.misfit + 2 * FOUND) break;
      }
      return moves;
    });
    const best = Math.min(...[...plain, ...sized].map(({ misfit }) => misfit));
    const { workers, hidden } = limits[tier]!;
    const { misfit: present } = scored(limits);
    // Where the queue shows is never typed, so that needs no ruling out.
    const flipped = tried(workers, workers < Infinity && !hidden);
    if (flipped.misfit < present - FOUND) return flipped;
    if (present <= best + (workers < Infinity ? RULED_OUT : FOUND)) return [];
    // Of sizes that fit as well, the smallest needs the most replicas.
    sized.sort((one, other) => one.limits[tier]!.workers - other.limits[tier]!.workers);
    const chosen =
      plain.find(({ misfit }) => misfit <= best + FOUND) ?? sized.find(({ misfit }) => misfit <= best + FOUND / 2)!;
    return { limits: chosen.limits, misfit: best + (chosen.limits[tier]!.hidden ? 0 : ownMargin) };
  }

  /** Changes one tier at a time, first the one that explains most, so that a rise in a time is explained once. */
  function improved(limits: Limits): Limits {
    const moves = limits.flatMap((_, tier) => (isSuspect(limits, tier) ? moveFor(limits, tier) : []));
    const [move] = moves.sort((one, other) => one.misfit - other.misfit);
    return move ? improved(move.limits) : limits;
  }

  const kept = improved(believed);
  if (!kept.some(({ workers }, tier) => workers < Infinity && isSuspect(kept, tier))) return kept;
  // A queue that was put down to the wrong tier is in the way of the right one.
  const afresh = improved(believed.map(() => NO_LIMIT));
  return scored(kept).misfit > scored(afresh).misfit + RULED_OUT ? afresh : kept;
}

/** Of 1 to 8, 10, 12, 14, 16, 20 and so on, largest first. Far more workers than calls would never have had a queue. */
function sizesFor(inFlight: number): number[] {
  const sizes: number[] = [];
  for (let size = 1; size < 2 * inFlight + 2; size += 2 ** Math.max(0, Math.floor(Math.log2(size)) - 2))
    sizes.unshift(size);
  return sizes;
}

/** Each is worked out once, since most of a search's steps leave most series as they were. */
function misfitsOf(all: readonly Series[]): Misfit {
  const known = new Map<string, number>();
  return (limits, index) => {
    const [{ exposure, inFlight }, limit = NO_LIMIT] = [all[index]!, limits[index]];
    const own = limit.hidden && limit.workers >= inFlight ? NO_LIMIT : limit;
    const behind = limits.map(({ workers, hidden }, callee) => (hidden && exposure[callee]! > 0 ? workers : 0));
    const key = [index, own.workers, own.hidden, ...behind].join();
    if (!known.has(key)) known.set(key, leastSurprise(withQueues(all, index, limits), own));
    return known.get(key)!;
  };
}

/** With the wait and the burstiness that suit the limit best. */
function leastSurprise(series: Series, limit: Limit): number {
  const fit = fitterFor(series, limit);
  const at = (burstiness: number): { burstiness: number; misfit: number } => ({
    burstiness,
    misfit: surprise(fit(burstiness).misses),
  });
  let best = at(1);
  for (const power of [2, 4, 8]) {
    const step = BURSTINESS ** (1 / power);
    const lower = at(best.burstiness / step);
    const next = lower.misfit < best.misfit ? lower : at(best.burstiness * step);
    const matters = Math.abs(next.misfit - best.misfit) > FOUND / 4;
    if (next.misfit < best.misfit) best = next;
    if (!matters && lower.misfit < best.misfit + FOUND / 4) break;
  }
  return best.misfit;
}

/**
 * Under Student's t with four degrees of freedom, so that one wild time decides nothing. The noise is taken to be as
 * much wider than expected as suits the misses.
 */
function surprise(misses: readonly number[]): number {
  let least = Infinity;
  for (let width = 1; ; width *= Math.SQRT2) {
    let sum = misses.length * Math.log(width);
    for (const miss of misses) sum += 2.5 * Math.log(1 + (miss * miss) / (4 * width * width));
    if (!(sum < least)) return least;
    least = sum;
  }
}
