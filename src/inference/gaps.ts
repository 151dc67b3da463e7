/** Where, and why, a model's times differ from the observed ones. */
import type { Seconds } from '../api/duration.js';
import type { TierBreakdown } from '../solver/breakdown.js';
import { calleesFirst, calleesOf, hasCalls } from '../solver/graph/calls.js';
import { timeInCalls } from './callees.js';
import { changed, middle, type Model, type Replay } from './replay.js';
import { known, median } from './statistics.js';
import { swampedTime } from './trace.js';

/** Of one call, at the middle point. */
export interface Gap {
  observed: Seconds;
  /** What the model gives the tier itself, without its callees. */
  own: Seconds;
  /** What must be added to that, once the callees' own gaps are allowed for. */
  missing: Seconds;
  /** For a model that is too slow: the field with the most time in it, and whose that is. */
  largest: { tier: number; field: 'waitTime' | 'serviceDemand' | 'cores' | 'concurrency' | 'calls' };
}

/**
 * For each tier of a graph; undefined if its time is not observed. A timer may or may not include the queue for a
 * worker, so any time between the two fits. So does any from the slowest parallel call's mean to the model's.
 */
export function gapsOf(model: Model, replay: Replay): (Gap | undefined)[] {
  const position = (name: string): number => model.tiers.findIndex((tier) => tier.name === name);
  const gaps: (Gap | undefined)[] = model.tiers.map(() => undefined);
  /** At each point: a tier's time in the model, the same with its gap added, and its queue for workers. */
  const times: { modelled: Seconds[]; corrected: Seconds[]; forWorkers: Seconds }[] = [];
  const leavesFirst = hasCalls(model.tiers) ? calleesFirst(calleesOf(model.tiers)).order : model.tiers.keys();
  let working = model;

  for (const index of leavesFirst) {
    const { calls, concurrency } = model.tiers[index]!;
    const observed = replay.observed(replay.trace.tiers[index]!.time);
    const swamped = swampedTime(replay.trace.tiers[index]!.time);
    const parts = replay.parts(working, index);
    const unpooled =
      concurrency === undefined ? parts : replay.parts(changed(working, index, { concurrency: undefined }), index);
    const inCalls = (kind: 'modelled' | 'corrected', point: number): Seconds =>
      timeInCalls(calls, (name) => times[position(name)]![kind][point]!);
    const missing = parts.map((part, point) => {
      if (part.calleeTime === Infinity) return NaN;
      if (Math.min(part.callTime, observed[point]!) > swamped) return 0;
      if (part.callTime === Infinity) return Number.isFinite(observed[point]) ? -Infinity : NaN;
      const most = part.callTime + inCalls('corrected', point) - inCalls('modelled', point);
      const least = unpooled[point]!.callTime - part.calleeTime + inCalls('corrected', point);
      return observed[point]! - Math.min(most, Math.max(least, observed[point]!));
    });
    const typical = (of: (part: TierBreakdown) => Seconds, some = parts): Seconds => middle(some.map(of));
    const forCpu = typical((part) => part.queueTime, unpooled);
    const forWorkers = forCpu === Infinity ? 0 : typical((part) => part.queueTime) - forCpu;

    if (known(observed).length > 0) {
      const [waitTime, cpuTime] = [typical((part) => part.waitTime), typical((part) => part.cpuTime)];
      const callees = (calls ?? []).filter((call) => !call.async).map((call) => position(call.tier));
      const overCalls = middle(observed.map((time, point) => inCalls('corrected', point) - time));
      const suspects: [Seconds, Gap['largest']][] = [
        [waitTime, { tier: index, field: 'waitTime' }],
        [cpuTime, { tier: index, field: 'serviceDemand' }],
        [forCpu, { tier: index, field: 'cores' }],
        [forWorkers === Infinity ? Infinity : 0, { tier: index, field: 'concurrency' }],
        [overCalls || 0, { tier: index, field: 'calls' }],
        ...callees.map((tier): [Seconds, Gap['largest']] => [
          overCalls > 0 ? 2 * times[tier]!.forWorkers : 0,
          { tier, field: 'concurrency' },
        ]),
      ];
      gaps[index] = {
        observed: median(observed),
        own: waitTime + cpuTime + forCpu + forWorkers,
        missing: -middle(missing.map((time) => -time)),
        largest: suspects.reduce((most, one) => (one[0] > most[0] ? one : most))[1],
      };
    }

    // A tier that cannot keep up in the model would hide its callers' figures, so a plain wait stands in for it.
    const overloaded = forCpu + forWorkers === Infinity;
    if (overloaded) {
      const own = middle(observed.map((time, point) => time - parts[point]!.calleeTime));
      working = changed(working, index, { serviceDemand: 0, concurrency: undefined, waitTime: Math.max(0, own) || 0 });
    }
    const modelled = (overloaded ? replay.parts(working, index) : parts).map((part) => part.callTime);
    const corrected = modelled.map((time, point) => {
      const carried = time + inCalls('corrected', point) - inCalls('modelled', point);
      if (!Number.isFinite(observed[point])) return carried;
      const shifted = carried + missing[point]!;
      return overloaded || !Number.isFinite(shifted) ? observed[point]! : shifted;
    });
    times[index] = { modelled, corrected, forWorkers: overloaded ? 0 : forWorkers };
  }
  return gaps;
}
