// The model of a call graph. Each call's time is a mean and a spread, and for a percentile also a tail, worked out from
// the leaves up. The end-to-end time is convex in the replica counts, and never rises with one: see Tape and Station.
import type { Chain } from '../chain.js';
import { type Shape, shapeOf, type Stage } from './shape.js';
import { JOIN_SPREAD, ownScatter, priceScatter, SPREAD, tailOf, WAIT_SPREAD, type Weights } from './scatter.js';
import { Station } from './station.js';
import { Tape, type Term, ZERO } from './tape.js';

/** A longer queue counts as endless, so that no square overflows. */
const LONGEST_QUEUE = 1e100;

/** A tier, and where its times are on the tape. */
export class Node extends Station {
  count = NaN;
  keepsUp = true;
  mean: Term = ZERO;
  /** About the standard deviation. */
  spread: Term = ZERO;
  /** How far the percentile lies above the mean. */
  tail: Term = ZERO;
  /** The time in its callees. */
  calls: Term = ZERO;
  /** The rest of the time. */
  ownMean: Term = ZERO;
  ownSpread: Term = ZERO;
  ownTail: Term = ZERO;
  holdTerm: Term = ZERO;
  weightedHoldTerm: Term = ZERO;
  /** Its stretch of the tape: the calls and the hold come before `middle`, and the queues after. */
  start = 0;
  middle = 0;
  end = 0;
}

/** Gives a tier's replicas, once its callees have theirs and so its load is known. */
export type Chooser = (node: Node, index: number) => number;

/** Chooses no queueing anywhere. */
export const UNLIMITED: Chooser = () => Infinity;

export class Network {
  readonly shape: Shape;
  readonly nodes: readonly Node[];
  readonly tape: Tape;
  /** Tiers evaluated or priced so far, by which work is limited. */
  work = 0;
  #application: Chain;
  /** Undefined for the mean. */
  #tailWeights: Weights | undefined;
  #result: Term = ZERO;
  #start = 0;
  /** The running total of `#addStage`. */
  #mean: Term = ZERO;
  #spread: Term = ZERO;
  #tail: Term = ZERO;

  constructor(application: Chain, shape: Shape = shapeOf(application.tiers)) {
    const { tiers } = application;
    this.shape = shape;
    this.nodes = tiers.map(() => new Node());
    this.tape = new Tape(tiers.reduce((terms, tier) => terms + 26 + 18 * (tier.calls?.length ?? 0), 8));
    this.#application = application;
  }

  /** Takes the figures of an application that has this shape. In the paper's form, all times are means. */
  describe(application: Chain, hasPaperForm: boolean = false): this {
    this.#application = application;
    const { percentile } = application;
    this.#tailWeights = hasPaperForm || percentile === undefined ? undefined : tailOf(percentile);
    for (let index = 0; index < this.nodes.length; index++) {
      this.nodes[index]!.describe(application.tiers[index]!, hasPaperForm);
    }
    return this;
  }

  /**
   * The end-to-end time; Infinity if a tier cannot keep up. Such a tier counts as having no queue, so that the other
   * tiers' figures stay finite.
   */
  time(counts: ArrayLike<number> | Chooser): number {
    const { tape, nodes } = this;
    const { order, stages } = this.shape;
    let keepsUp = true;
    tape.clear();
    this.work += nodes.length;
    for (let position = 0; position < order.length; position++) {
      const index = order[position]!;
      const node = nodes[index]!;
      node.start = tape.length;
      this.#mean = this.#spread = this.#tail = ZERO;
      for (const stage of stages[index]!) this.#addStage(stage);
      node.calls = this.#mean;
      if (node.hasPool) this.#hold(node);
      node.middle = tape.length;

      node.count = typeof counts === 'function' ? counts(node, index) : counts[index]!;
      if (node.count > node.load) node.queueAt(node.count);
      node.keepsUp = node.count === Infinity || (node.count > node.load && node.slotQueue < LONGEST_QUEUE);
      if (!node.keepsUp || node.count === Infinity) node.queueAt(Infinity);
      keepsUp &&= node.keepsUp;
      node.ownMean = tape.input(node.cpuTime + node.waitTime + node.cpuQueue + node.slotQueue);
      node.ownSpread = tape.input(ownScatter(node, SPREAD));
      node.ownTail = this.#tailWeights ? tape.input(ownScatter(node, this.#tailWeights)) : ZERO;
      node.mean = tape.sum(this.#mean, 1, node.ownMean, 1);
      node.spread = tape.hypot(this.#spread, 1, node.ownSpread, 1);
      node.tail = tape.hypot(this.#tail, 1, node.ownTail, 1);
      node.end = tape.length;
    }
    this.#start = tape.length;
    this.#result = this.#userTime();
    return keepsUp ? (this.#application.fixedDelay ?? 0) + tape.values[this.#result]! : Infinity;
  }

  /**
   * After `time`, puts a price on a second of it, and passes that down to each tier's queues, callers first. `visit`
   * may leave a tier's queues at another count, which then sets what its callees' time costs it.
   */
  price(price: number, visit: (node: Node, index: number) => void): void {
    const { tape, nodes } = this;
    const { prices, values } = tape;
    const { order } = this.shape;
    this.work += nodes.length;
    tape.clearPrices();
    prices[this.#result] = price;
    tape.passBack(this.#start, tape.length);
    for (let position = order.length - 1; position >= 0; position--) {
      const index = order[position]!;
      const node = nodes[index]!;
      tape.passBack(node.middle, node.end);
      node.cpuQueuePrice = node.slotQueuePrice = prices[node.ownMean]!;
      node.slotSpreadPrice = 0;
      priceScatter(node, SPREAD, prices[node.ownSpread]!, values[node.ownSpread]!);
      if (this.#tailWeights) priceScatter(node, this.#tailWeights, prices[node.ownTail]!, values[node.ownTail]!);
      visit(node, index);
      tape.passBack(node.start, node.middle);
    }
  }

  /** For `visit`: charges a pool's callees for the slots that they keep full. */
  chargeHold(node: Node, holdPrice: number = node.holdPrice): void {
    if (!node.hasPool) return;
    this.tape.prices[node.holdTerm]! += holdPrice;
    this.tape.prices[node.weightedHoldTerm]! += node.weightedHoldPrice;
  }

  #userTime(): Term {
    const { tiers } = this.#application;
    this.#mean = this.#spread = this.#tail = ZERO;
    if (this.shape.isGraph) this.#addCalls(0, 1);
    else for (let index = 0; index < tiers.length; index++) this.#addCalls(index, tiers[index]!.visits ?? 1);
    return this.tape.sum(this.#mean, 1, this.#tail, 1);
  }

  /** Adds calls that come one after another. Whether the last one is made is a matter of chance, which spreads too. */
  #addCalls(callee: number, times: number): void {
    const { tape } = this;
    const { mean, spread, tail } = this.nodes[callee]!;
    const chance = times - Math.floor(times);
    const doubt = Math.sqrt(chance * (1 - chance));
    this.#mean = tape.sum(this.#mean, 1, mean, times);
    this.#spread = tape.hypot(this.#spread, 1, spread, Math.sqrt(times));
    if (doubt > 0) this.#spread = tape.hypot(this.#spread, 1, mean, SPREAD.chance * doubt);
    if (!this.#tailWeights) return;
    this.#tail = tape.hypot(this.#tail, 1, tail, Math.sqrt(times));
    if (doubt > 0) this.#tail = tape.hypot(this.#tail, 1, mean, this.#tailWeights.chance * doubt);
  }

  #addStage(stage: Stage): void {
    if (stage.length === 1) return this.#addCalls(stage[0]!.callee, stage[0]!.times);
    const { tape } = this;
    const meanBefore = this.#mean;
    const spreadBefore = this.#spread;
    const tailBefore = this.#tail;
    let mean = ZERO;
    let spread = ZERO;
    let tail = ZERO;
    for (const { callee, times, sharpness } of stage) {
      this.#mean = this.#spread = this.#tail = ZERO;
      this.#addCalls(callee, times);
      if (mean === ZERO) mean = this.#mean;
      else {
        const whole = Math.floor(times);
        const scaled = tape.sum(ZERO, 1, spread, JOIN_SPREAD);
        const fewer = whole === 0 ? mean : this.#longer(mean, scaled, callee, whole);
        const more = times === whole ? ZERO : this.#longer(mean, scaled, callee, whole + 1);
        mean = tape.sum(fewer, 1 - (times - whole), more, times - whole);
      }
      spread = tape.softMax(spread, this.#spread, SPREAD.joinPower * sharpness);
      if (this.#tailWeights) tail = tape.softMax(tail, this.#tail, this.#tailWeights.joinPower * sharpness);
    }
    this.#mean = tape.sum(meanBefore, 1, mean, 1);
    this.#spread = tape.hypot(spreadBefore, 1, spread, 1);
    this.#tail = tape.hypot(tailBefore, 1, tail, 1);
  }

  #longer(mean: Term, spread: Term, callee: number, calls: number): Term {
    const { tape } = this;
    const node = this.nodes[callee]!;
    const calleeSpread = tape.sum(ZERO, 1, node.spread, JOIN_SPREAD * Math.sqrt(calls));
    return tape.longer(mean, spread, tape.sum(ZERO, 1, node.mean, calls), calleeSpread);
  }

  /**
   * A full pool turns over at the pace of its slots or of its cores, whichever is slower, and slower still where the
   * two are close. The power is fitted to the exact machine-repairman model.
   */
  #hold(node: Node): void {
    const { tape } = this;
    const { cpuTime, waitTime } = node;
    const cpu = tape.input(cpuTime);
    const crowding = tape.input(node.crowding);
    const power = Math.max(1, 0.9 * Math.sqrt(node.slots) + 0.5);
    const offCpu = tape.sum(this.#mean, 1, tape.input(waitTime), 1);
    node.holdTerm = tape.sum(cpu, 1, tape.softMax(offCpu, crowding, power), 1);

    // Allen and Cunneen's factor for variable times, (1 + cv²) / 2, moved inside Erlang's power to keep it convex.
    const own = tape.input(Math.sqrt(cpuTime * cpuTime + (WAIT_SPREAD * waitTime) ** 2));
    const mean = tape.sum(cpu, 1, offCpu, 1);
    const root = tape.hypot(mean, Math.SQRT1_2, tape.hypot(this.#spread, 1, own, 1), Math.SQRT1_2);
    const share = 2 / (node.slotExponent + 1);
    const weighted = tape.less(tape.sum(mean, 1 - share, root, share), cpuTime);
    node.weightedHoldTerm = tape.sum(cpu, 1, tape.softMax(weighted, crowding, power), 1);
    node.holdFor(tape.values[node.holdTerm]!, tape.values[node.weightedHoldTerm]!);
  }
}
