/** Writes how fast counters grow, in a way that is right for how their samples arrive. */
import type { Seconds } from '../../api/duration.js';
import { over, span, type Selection } from './promql.js';

/** How the samples of a tier's counters arrive. */
export interface Sampling {
  /** The time between two samples. */
  interval: Seconds;
  /** How long a sample takes to show in a query. */
  lag: Seconds;
  /** For counters that move only at each flush of a collector: the time between two flushes. */
  flushPeriod?: Seconds;
  /** If the series began less than a window ago, how long ago. `rate()` would spread their calls over the whole window. */
  age?: Seconds;
}

/** `rate()` extends a series to the window's end only if its last sample is within this many intervals of it. */
const PROMPT = 1.1;

/** A window of this many intervals holds two samples, even if they are uneven. */
const LEAST_INTERVALS = 2.25;

const MOST_FLUSHES = 10;

const roundUp = (time: Seconds, unit: Seconds): Seconds => Math.ceil(time / unit - 1e-9) * unit;
const tidy = (time: Seconds): string => span(roundUp(time, time >= 5 ? 1 : 0.05));

export class Rates {
  /** What the rates are measured over: the window that was asked for, or what the samples need. */
  readonly window: Seconds;
  readonly #sampling: Sampling | undefined;

  /** With no sampling known, it is plain `rate()`. */
  constructor(window: Seconds, sampling: Sampling | undefined) {
    this.#sampling = sampling;
    if (!sampling) this.window = window;
    else if (sampling.flushPeriod) this.window = wholeFlushes(window, sampling.flushPeriod, sampling.interval);
    else this.window = Math.max(Math.min(window, sampling.age ?? Infinity), LEAST_INTERVALS * sampling.interval);
  }

  /**
   * Each series' growth a second. `rate()` reads low, or drops a series, when its newest sample is late. Such a series
   * is read from its last two samples, unless it has ended.
   */
  exact(selection: Selection): string {
    const sampling = this.#sampling;
    if (!sampling || sampling.flushPeriod || this.#newborn) return this.relative(selection);
    const recent = tidy(PROMPT * sampling.interval);
    return over(
      selection,
      (series) =>
        `(${this.#latest(series)} unless count_over_time(${series}[${recent}]) or rate(${series}[${this.#span}]))`,
    );
  }

  /** For both sides of a ratio, in which reading low cancels out. */
  relative(selection: Selection): string {
    return over(selection, (series) => {
      if (!this.#sampling) return `rate(${series}[${this.#span}])`;
      const { interval, flushPeriod } = this.#sampling;
      if (flushPeriod) {
        // A flush that is one scrape late leaves the window with no step. The one before it then stands.
        const steps = `${this.#growth(series, 0)} > 0 or ${this.#growth(series, interval)} >= 0`;
        return `(${steps}) / ${this.window}`;
      }
      if (this.#newborn || this.window < 3 * interval) return `(${this.#latest(series)})`;
      return `rate(${series}[${this.#margin ? tidy(this.window + this.#margin) : this.#span}])`;
    });
  }

  /** For a histogram's buckets, which must all be read over the same time. */
  buckets(selection: Selection): string {
    const { flushPeriod, interval = 0 } = this.#sampling ?? {};
    if (!flushPeriod) return this.relative(selection);
    return over(selection, (series) => `(${this.#growth(series, interval)} >= 0)`);
  }

  /** For a native histogram, which older servers can pass only to `rate()`. `read` takes a number from the rate. */
  native(selection: Selection, read: (rate: string) => string = String): string {
    const { interval = 0, flushPeriod } = this.#sampling ?? {};
    const window = tidy(flushPeriod ? this.window + interval : this.window);
    return over(selection, (series) => read(`rate(${series}[${window}]${offset(this.#margin)})`));
  }

  get #newborn(): boolean {
    return (this.#sampling?.age ?? Infinity) < this.window;
  }

  get #span(): string {
    return span(this.window);
  }

  /** The lag in whole intervals, so that a query's text does not follow each small change in it. */
  get #margin(): Seconds {
    return this.#sampling ? roundUp(this.#sampling.lag, this.#sampling.interval) : 0;
  }

  #latest(series: string): string {
    const reach = Math.max(this.window, 4 * this.#sampling!.interval) + this.#margin;
    return `irate(${series}[${tidy(reach)}]) and ${series}`;
  }

  #growth(series: string, further: Seconds): string {
    return `${series}${offset(this.#margin)} - ${series}${offset(this.#margin + this.window + further)}`;
  }
}

function offset(time: Seconds): string {
  return time > 0 ? ` offset ${span(time)}` : '';
}

/** Only a time that is whole in both flushes and samples always holds the same number of steps. */
function wholeFlushes(window: Seconds, period: Seconds, interval: Seconds): Seconds {
  const fewest = Math.max(1, Math.round(window / period));
  for (let flushes = fewest; flushes < fewest + MOST_FLUSHES; flushes++) {
    const samples = (flushes * period) / interval;
    if (Math.abs(samples - Math.round(samples)) < 0.01) return flushes * period;
  }
  return Math.max(fewest, MOST_FLUSHES) * period;
}
