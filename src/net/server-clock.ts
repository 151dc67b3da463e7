import type { Seconds } from '../api/duration.js';

/** A Date header gives whole seconds, and may have been a while on its way. */
const TOLERANCE: Seconds = 3;
/** The most by which the clock runs fast or slow while it catches up. */
const SLEW = 0.02;
/** A difference this large, as after the machine slept, is made up at once. The policy takes the leap as a gap. */
const LEAP: Seconds = 600;

export function monotonic(): Seconds {
  return performance.now() / 1000;
}

/**
 * A server's time, from the Date headers of its replies. It is set by the first of them and then runs steadily, so that
 * no delay is cut short when this machine's clock is set, or when the server's replicas disagree.
 */
export class ServerClock {
  /** Unix time less monotonic time. */
  #base: Seconds = Date.now() / 1000 - monotonic();
  #drift: { by: Seconds; since: Seconds } | undefined;

  /** Unix time: this machine's until a reply has been heard. */
  now(): Seconds {
    const at = monotonic();
    return at + this.#baseAt(at);
  }

  /** How far the server's clock is ahead of this machine's. Undefined until a reply has been heard. */
  get ahead(): Seconds | undefined {
    return this.#drift && monotonic() + this.#base + this.#drift.by - Date.now() / 1000;
  }

  /** `sentAt` is the monotonic time at which the request left. */
  hear(date: string | undefined, sentAt: Seconds): void {
    const at = monotonic();
    const said = Date.parse(date ?? '') / 1000;
    // A slow reply does not tell when it was stamped.
    if (Number.isNaN(said) || (this.#drift && at - sentAt > TOLERANCE)) return;
    this.#base = this.#baseAt(at);
    const off = said + 0.5 - at - this.#base;
    const by = Math.abs(off) > TOLERANCE ? off : 0;
    const leaps = !this.#drift || Math.abs(by) > LEAP;
    if (leaps) this.#base += by;
    this.#drift = { by: leaps ? 0 : by, since: at };
  }

  #baseAt(at: Seconds): Seconds {
    const { by, since } = this.#drift ?? { by: 0, since: at };
    return this.#base + Math.sign(by) * Math.min(Math.abs(by), SLEW * (at - since));
  }
}
