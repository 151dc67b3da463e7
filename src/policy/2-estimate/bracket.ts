/** What a tier has shown that it can and cannot handle. Loads are calls a second for each ready replica. */
import type { Seconds } from '../../api/duration.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Reading, TierReading } from '../1-judge/reading.js';
import { smoothed } from '../smoothing.js';
import type { Tuning } from '../tuning.js';
import { NO_ROOM, type Room } from './room.js';

/** A scale-down, `from` a load that was good `to` one that may not be. */
interface Step {
  readonly from: number;
  readonly to: number;
  readonly since: Seconds;
}

export interface Bracket extends Room {
  /** The pod template that it is about. */
  readonly release: string | undefined;
  /** The most at which the application has been healthy; undefined until it has been. */
  readonly good: number | undefined;
  /** The CPU time of a call then. If that has risen since, the same work is fewer calls. */
  readonly demand: Seconds | undefined;
  /** Going above this load was shown to do harm. It binds until it lapses. */
  readonly bad: { readonly load: number; readonly since: Seconds; readonly until: Seconds } | undefined;
  /** For how long the last one was kept, if it has lapsed and was not refuted. */
  readonly lapsed: Seconds;
  /**
   * Borrowed replicas may have been needed, so they are returned as if nothing were proven: `load` is the most at which
   * it has been healthy since, or 0, and `goal` and `time` are the load and the response time before the loan.
   */
  readonly returning: { readonly load: number; readonly goal: number; readonly time: Seconds } | undefined;
  readonly onTrial: Step | undefined;
  /** The tier's calls a second over the last window or so. */
  readonly calls: number | undefined;
}

export const UNPROVEN: Bracket = {
  ...NO_ROOM,
  release: undefined,
  good: undefined,
  demand: undefined,
  bad: undefined,
  lapsed: 0,
  returning: undefined,
  onTrial: undefined,
  calls: undefined,
};

/** Loads within this factor count as the same. */
export const SAME_LOAD = 1.04;
/** A load from this share of the proven one tells how the tier copes with that. */
const NEAR = 0.8;
/** One from half of it tells a little, so its good news takes this many windows to sink in. */
const FAR_WINDOWS = 8;
/** The factor by which a proven load can rise in a window. Even a false rate that is believed can then do only so much. */
const FASTEST_GAIN = 1.6;

/** The load from which the next step is taken. */
export function provenOf({ good, returning }: Bracket): number | undefined {
  return good && Math.min(good, returning?.load || good);
}

/** The most that a replica may be given: a step above what is proven, and below what is bad. */
export function reachOf(bracket: Bracket, proven: number | undefined = bracket.good): number | undefined {
  return proven && Math.min(Math.max(proven * (1 + bracket.step), bracket.light), bracket.bad?.load ?? Infinity);
}

/** A bracket belongs to a release. A slower call shrinks it, and a bad load is not held against the tier for ever. */
export function renewed(
  bracket: Bracket,
  { workload, calls = 0, pods }: TierReading,
  demand: Seconds | undefined,
  now: Seconds,
): Bracket {
  const { release } = workload;
  const { good, bad } = bracket;
  if (release !== undefined && release !== bracket.release)
    return bracket.release === undefined ? { ...bracket, release } : { ...UNPROVEN, release };
  if (bad && now >= bad.until) return { ...bracket, bad: undefined, lapsed: bad.until - bad.since };
  const slower = (demand ?? 0) / (bracket.demand ?? Infinity);
  if (!good || !pods || slower <= 1 / NEAR) return bracket;
  // Demands are learned only in healthy minutes, so the present load is good at the new one.
  return { ...bracket, good: Math.max(good / slower, Math.min(good, calls / pods.most)), demand };
}

/** Notes a scale-down that has just gone to the proven load, or beyond it. */
export function withStep(bracket: Bracket, { reading }: Judgement, index: number, now: Seconds): Bracket {
  const { pods, workload } = reading.tiers[index]!;
  const [proven, calls = 0] = [provenOf(bracket), bracket.calls];
  if (!proven || !pods || pods.steadyFor > 0 || pods.ready >= pods.most || pods.ready < workload.replicas!)
    return bracket;
  const to = calls / pods.ready;
  if (to * SAME_LOAD < proven) return bracket;
  const from = to > SAME_LOAD * proven ? proven : Math.min(proven, calls / pods.most);
  return { ...bracket, onTrial: { from, to, since: now } };
}

/** The scale-down that may yet do harm, if there is one. */
export function stepOnTrial({ onTrial }: Bracket, { settling }: Reading, now: Seconds): Step | undefined {
  return onTrial && now - onTrial.since <= 2 * settling ? onTrial : undefined;
}

/** For a healthy reading. `room` is undefined if it cannot tell how the users are faring. */
export function withHealthyLoad(
  bracket: Bracket,
  { reading, elapsed, doubt }: Judgement,
  index: number,
  { room, demand }: { room: Room | undefined; demand: Seconds | undefined },
  now: Seconds,
): Bracket {
  const { calls: measured, pods } = reading.tiers[index]!;
  if (measured === undefined || !pods) return bracket;
  const { window } = reading;
  const calls = smoothed(bracket.calls, measured, elapsed, window / 2);
  // Pods that have just gone still served a part of the window, and one high reading proves nothing.
  const load = Math.min(calls, measured) / pods.most;
  if (!room || load === 0) return { ...bracket, calls };

  const before = bracket.returning?.load === 0 ? undefined : provenOf(bracket);
  // A doubted rate that has been accepted has lasted too long to be false.
  const gain = doubt ? Infinity : FASTEST_GAIN ** (elapsed / window);
  const byStep = SAME_LOAD * (stepOnTrial(bracket, reading, now)?.to ?? 0);
  const most = Math.min(Math.max((before ?? Infinity) * gain, byStep), bracket.bad?.load ?? Infinity);
  const proven = Math.max(before ?? 0, Math.min(load, most));
  const good = Math.max(bracket.good ?? 0, proven);
  const goal = bracket.returning?.goal ?? 0;
  // Bad news is taken at once, and so is the first news of a load.
  const isNews = room.step < bracket.step || load > SAME_LOAD * (before ?? 0);
  const step = isNews
    ? room.step
    : smoothed(bracket.step, room.step, elapsed, load >= NEAR * proven ? window : FAR_WINDOWS * window);
  return {
    release: bracket.release,
    good,
    demand: load >= NEAR * good ? demand : (bracket.demand ?? demand),
    bad: bracket.bad,
    lapsed: bracket.lapsed,
    returning: proven * SAME_LOAD ** 2 < goal ? { ...bracket.returning!, load: proven } : undefined,
    onTrial: bracket.onTrial,
    calls,
    step: 2 * load >= proven ? step : bracket.step,
    light: room.light,
    oneReplica: room.oneReplica,
    explained: room.explained,
    queueFree: room.queueFree,
    excess: room.excess,
    calmest: room.calmest,
    lightest: room.lightest,
  };
}

/**
 * When users begin to suffer after a step. Unless that was at once, it may be chance; and a load that was handled before
 * a loan may be too much only while a dependency is slow. Such a step is soon tried again, and then less and less often.
 */
export function afterHarm(
  bracket: Bracket,
  { from, to, since }: Step,
  { lag, window }: Reading,
  now: Seconds,
  { harmMemory, retryAfter }: Tuning,
): Bracket {
  const { returning, lapsed, good = 0 } = bracket;
  const atOnce = now - since < lag + window;
  const again = returning && !atOnce ? 0 : 4 * lapsed;
  const isCertain = atOnce && to > SAME_LOAD * good;
  const life = isCertain ? harmMemory : Math.min(again || retryAfter / (returning ? 2 : 1), harmMemory);
  // The limit lies between the two. A little of the way there leaves room for noise in the rate.
  const bad = { load: from + (to - from) / 4, since: now, until: now + life };
  if (returning && !again) return { ...bracket, bad, returning: { ...returning, load: from } };
  return { ...bracket, bad, good: from, returning: undefined };
}
