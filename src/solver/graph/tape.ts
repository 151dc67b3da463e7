/** A value on the tape. */
export type Term = number;

export const ZERO: Term = 0;

/**
 * Arithmetic on times that records each step, so that one pass backwards gives the price of every input.
 *
 * Every step is convex in its inputs, and never falls when one of them rises. The same then holds for anything that
 * is built from them, and the solver's proofs rest on it: a new step must keep both.
 */
export class Tape {
  readonly values: Float64Array;
  /** What one second more of each term costs. Set those of the results, then call `passBack`. */
  readonly prices: Float64Array;
  /** The number of recorded links, by which a stretch of the tape is named. */
  length = 0;
  #terms = 1;
  readonly #inputs: Int32Array;
  readonly #outputs: Int32Array;
  readonly #slopes: Float64Array;

  constructor(mostTerms: number) {
    const mostLinks = 3 * mostTerms;
    const buffer = new ArrayBuffer(16 * (mostTerms + mostLinks));
    this.values = new Float64Array(buffer, 0, mostTerms);
    this.prices = new Float64Array(buffer, 8 * mostTerms, mostTerms);
    this.#slopes = new Float64Array(buffer, 16 * mostTerms, mostLinks);
    this.#inputs = new Int32Array(buffer, 16 * mostTerms + 8 * mostLinks, mostLinks);
    this.#outputs = new Int32Array(buffer, 16 * mostTerms + 12 * mostLinks, mostLinks);
  }

  clear(): void {
    this.length = 0;
    this.#terms = 1;
  }

  clearPrices(): void {
    this.prices.fill(0, 0, this.#terms);
  }

  /** Passes prices from results to inputs along the links from `end` back to `start`. */
  passBack(start: number, end: number): void {
    const { prices } = this;
    for (let link = end - 1; link >= start; link--) {
      prices[this.#inputs[link]!]! += prices[this.#outputs[link]!]! * this.#slopes[link]!;
    }
  }

  input(value: number): Term {
    this.values[this.#terms] = value;
    return this.#terms++;
  }

  /** Weights are never negative, here and below. */
  sum(one: Term, oneWeight: number, other: Term, otherWeight: number): Term {
    if (one === ZERO && otherWeight === 1) return other;
    if (other === ZERO && oneWeight === 1) return one;
    this.#link(one, oneWeight);
    this.#link(other, otherWeight);
    return this.input(oneWeight * this.values[one]! + otherWeight * this.values[other]!);
  }

  /** Takes away a constant that is never more than the term. */
  less(term: Term, constant: number): Term {
    this.#link(term, 1);
    return this.input(Math.max(0, this.values[term]! - constant));
  }

  /** How the standard deviations of independent times add. */
  hypot(one: Term, oneWeight: number, other: Term, otherWeight: number): Term {
    if (one === ZERO || other === ZERO) return this.sum(one, oneWeight, other, otherWeight);
    const x = oneWeight * this.values[one]!;
    const y = otherWeight * this.values[other]!;
    const value = Math.sqrt(x * x + y * y);
    if (value === 0) return ZERO;
    this.#link(one, (oneWeight * x) / value);
    this.#link(other, (otherWeight * y) / value);
    return this.input(value);
  }

  /** (xᵖ + yᵖ)^(1/p), for p of 1 or more: the larger of the two, and somewhat more where they are close. */
  softMax(one: Term, other: Term, power: number): Term {
    const isOneLarger = this.values[one]! >= this.values[other]!;
    const larger = isOneLarger ? one : other;
    const smaller = isOneLarger ? other : one;
    if (this.values[smaller] === 0) return larger;
    const ratio = this.values[smaller]! / this.values[larger]!;
    const share = Math.exp(power * Math.log(ratio));
    const growth = Math.exp(Math.log(1 + share) / power);
    this.#link(larger, growth / (1 + share));
    this.#link(smaller, (growth * share) / (1 + share) / ratio);
    return this.input(growth * this.values[larger]!);
  }

  /** The mean of the longer of two independent times, each a constant plus an exponential of the given deviation. */
  longer(mean: Term, spread: Term, otherMean: Term, otherSpread: Term): Term {
    const { values } = this;
    const lead = values[mean]! - values[spread]! - (values[otherMean]! - values[otherSpread]!);
    if (lead < 0) return this.longer(otherMean, otherSpread, mean, spread);
    const tail = values[otherSpread]!;
    if (tail === 0) return mean;
    const share = values[spread]! / (values[spread]! + tail);
    const overtakes = Math.exp(-lead / tail) * (1 - share);
    this.#link(mean, 1 - overtakes);
    this.#link(otherMean, overtakes);
    this.#link(spread, overtakes * share);
    this.#link(otherSpread, overtakes * (share + lead / tail));
    return this.input(values[mean]! + overtakes * tail);
  }

  /** Links an input to the term that is made next. */
  #link(input: Term, slope: number): void {
    this.#inputs[this.length] = input;
    this.#outputs[this.length] = this.#terms;
    this.#slopes[this.length++] = slope;
  }
}
