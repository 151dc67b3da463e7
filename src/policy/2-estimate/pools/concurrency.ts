/** Finds each tier's workers from the queues that have shown as its load varied. */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import type { Tier } from '../../../solver/index.js';
import { callersOf } from '../../../estimator/own-time.js';
import { busyTime, hiddenQueue, misfitOfHiddenPool, misfitOfOwnPool, type Sample } from './fit.js';

export interface Pool {
  /** Infinity if no limit has shown. */
  readonly concurrency: number;
  /** Whether the queue for it shows in the caller's time, and not in the tier's own. */
  readonly hidden: boolean;
}

/** A time's error, as a share of it, that is put down to noise and to the model. */
const NOISE = 0.03;
/** A pool is believed if it leaves at most this share of the misfit that there is without it. */
const CONVINCING = 0.3;

const NO_LIMIT: Pool = { concurrency: Infinity, hidden: false };

/** How badly a size fits, in units of the noise. */
type Misfit = (concurrency: number) => number;

interface Fit {
  readonly concurrency: number;
  readonly misfit: number;
}

/** The sizes worth trying for a tier with at most this many calls in flight in a pod, smallest first. */
function sizesFor(inFlight: number): number[] {
  const shares = [0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.5, 3];
  return [...new Set(shares.map((share) => Math.max(1, Math.ceil(share * inFlight))))];
}

/** `samples` are by tier, then by point, and `outside` is the end-to-end time beyond the first tier's at each point. */
export function poolsFrom(
  spec: Spec,
  tiers: readonly Tier[],
  samples: readonly (readonly Sample[])[],
  outside: readonly Seconds[],
  before: readonly Pool[],
): Pool[] {
  const noiseOf = (index: number): number => (NOISE * Math.max(...samples[index]!.map(({ time }) => time))) ** 2;
  const callers = tiers.map((_, index) => callersOf(spec, index).at(-1));
  const callsFromCaller = (index: number): number =>
    spec.tiers[index]!.visits / spec.tiers[callers[index] ?? index]!.visits;
  const ownMisfit =
    (index: number, own: readonly Sample[]): Misfit =>
    (size) =>
      misfitOfOwnPool(tiers[index]!, own, size) / noiseOf(index);
  const hiddenMisfit = (index: number): Misfit => {
    const caller = callers[index];
    const unaccounted = ({ load, time, inCallees }: Sample): Seconds => {
      const { cpu, queue } = busyTime(tiers[caller!]!, load, 0, Infinity);
      return time - inCallees - cpu - queue;
    };
    const shown = caller === undefined ? outside : samples[caller]!.map(unaccounted);
    return (size) =>
      misfitOfHiddenPool(tiers[index]!, samples[index]!, shown, callsFromCaller(index), size) / noiseOf(caller ?? 0);
  };

  // A rise in a caller's time is explained once: by its own pool, or by that of one callee, whichever fits best.
  const own = samples.map((seen, index) => convincing(seen, ownMisfit(index, seen)));
  const hidden = samples.map((seen, index) => (own[index] ? undefined : convincing(seen, hiddenMisfit(index))));
  const hiding = hidden.map((fit, index) => {
    const others = [own[callers[index] ?? -1], ...hidden.filter((_, other) => callers[other] === callers[index])];
    if (fit && others.every((other) => fit.misfit <= (other?.misfit ?? Infinity))) return fit.concurrency;
    const { concurrency, hidden: wasHidden } = before[index]!;
    const couldBe = wasHidden || !stands(concurrency, ownMisfit(index, samples[index]!));
    return !own[index] && couldBe && stands(concurrency, hiddenMisfit(index)) ? concurrency : Infinity;
  });

  return samples.map((seen, index) => {
    if (hiding[index]! < Infinity) return { concurrency: hiding[index]!, hidden: true };
    const callees = [...callers.keys()].filter((callee) => callers[callee] === index && hiding[callee]! < Infinity);
    const queuesAt = (point: number): Seconds =>
      callees.reduce(
        (sum, callee) =>
          sum + callsFromCaller(callee) * hiddenQueue(tiers[callee]!, samples[callee]![point]!, hiding[callee]!),
        0,
      );
    const rest = seen.map((sample, point) => ({ ...sample, inCallees: sample.inCallees + queuesAt(point) }));
    const misfit = ownMisfit(index, rest);
    const found = callees.length > 0 ? convincing(rest, misfit) : own[index];
    const concurrency = found?.concurrency ?? before[index]!.concurrency;
    return found || stands(concurrency, misfit) ? { concurrency, hidden: false } : NO_LIMIT;
  });
}

/** Of the sizes that fit about equally well, it takes the smallest, which errs towards more replicas. */
function convincing(samples: readonly Sample[], misfitOf: Misfit): Fit | undefined {
  const without = misfitOf(Infinity);
  if (!(without > 1)) return undefined;
  const sizes = sizesFor(Math.max(...samples.map(({ load, time }) => load * time)));
  const fits = sizes.map((concurrency) => ({ concurrency, misfit: misfitOf(concurrency) }));
  const best = Math.min(...fits.map(({ misfit }) => misfit));
  return fits.find(({ misfit }) => misfit <= 1.3 * best + 0.1 && misfit < CONVINCING * without);
}

/** A size that was typed, or found earlier, stands until the queue that it predicts fails to show. */
function stands(concurrency: number, misfitOf: Misfit): boolean {
  return concurrency < Infinity && misfitOf(concurrency) <= misfitOf(Infinity) + 1;
}
