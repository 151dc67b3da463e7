// Where the time goes, for given replicas.
import { type Chain, tierLoad } from './chain.js';
import { networkFor, paperForm } from './form.js';
import { percentileRatio } from './percentile.js';

/** Times are means for one call, in seconds. */
export interface TierBreakdown {
  /** The sum of the next four. Infinity if the tier, or one that it waits for, cannot keep up. */
  readonly callTime: number;
  /** On the CPU, if it had that to itself. */
  readonly cpuTime: number;
  /** Waiting for a slot, and sharing the CPU. */
  readonly queueTime: number;
  readonly waitTime: number;
  readonly calleeTime: number;
  /** Replicas' worth of work, for whichever is scarcer: requested cores, or slots. */
  readonly load: number;
  readonly limitedBy: 'CPU' | 'Slots';
  /**
   * The tier's own part of the end-to-end time, in the SLA's terms. With `fixedDelay` the parts add up to the whole:
   * parallel branches share their stage's time by how often each is the slowest.
   */
  readonly part: number;
}

/** A count may be Infinity, for a tier with no queueing. */
export function breakdown(application: Chain, replicas: readonly number[]): TierBreakdown[] {
  const hasPaperForm = paperForm(application) !== undefined;
  const network = networkFor(application).describe(application, hasPaperForm);
  network.time(replicas);
  const { nodes, shape, tape } = network;
  const { prices, values } = tape;
  const ratio = hasPaperForm ? percentileRatio(application.percentile, application.tiers) : 1;
  network.price(ratio, () => {});

  const tiers: TierBreakdown[] = [];
  for (const index of shape.order) {
    const node = nodes[index]!;
    const { cpuTime, waitTime, ownMean, ownSpread, ownTail } = node;
    const queueTime = node.keepsUp ? node.cpuQueue + node.slotQueue : Infinity;
    const isHeldUp = shape.stages[index]!.some((stage) =>
      stage.some(({ callee }) => tiers[callee]!.callTime === Infinity),
    );
    const calleeTime = isHeldUp ? Infinity : values[node.calls]!;
    const cpuLoad = tierLoad(application.tiers[index]!);
    const slotLoad = node.loadPerHold * (cpuTime + waitTime + values[node.calls]!);
    const part = [ownMean, ownSpread, ownTail].reduce((sum, term) => sum + prices[term]! * values[term]!, 0);
    tiers[index] = {
      callTime: cpuTime + queueTime + waitTime + calleeTime,
      cpuTime,
      queueTime,
      waitTime,
      calleeTime,
      load: node.hasPool ? Math.max(cpuLoad, node.load) : cpuLoad,
      limitedBy: slotLoad > cpuLoad * (1 + 1e-9) ? 'Slots' : 'CPU',
      part: node.keepsUp ? part : Infinity,
    };
  }
  return tiers;
}

/** The tiers that a request waits for, in the order of their first calls, if each stage waits for its longest branch. */
export function criticalPath(application: Chain, replicas: readonly number[]): number[] {
  const tiers = breakdown(application, replicas);
  const { isGraph, stages } = networkFor(application).shape;
  if (!isGraph) return [...tiers.keys()];
  const path = new Set<number>();
  for (const pending = [0]; pending.length > 0;) {
    const tier = pending.pop()!;
    if (path.has(tier)) continue;
    path.add(tier);
    for (const stage of stages[tier]!.toReversed()) {
      const times = stage.map(({ callee, times }) => times * tiers[callee]!.callTime);
      pending.push(stage[Math.max(0, times.indexOf(Math.max(...times)))]!.callee);
    }
  }
  return [...path];
}
