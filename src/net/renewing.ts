import type { Seconds } from '../api/duration.js';
import { monotonic } from './server-clock.js';

/** `life` counts from now, so that no two clocks need agree. It is Infinity for a credential that does not lapse. */
export interface Lapsing<Value> {
  value: Value;
  life: Seconds;
}

/** A credential is renewed this long before it lapses, or halfway through a shorter life. */
const RENEW_AHEAD: Seconds = 240;
/** It is not sent in its last moments, since it might lapse on the way. */
const LAST_MOMENTS: Seconds = 10;
/** Between tries, so that a fault does not flood whoever issues credentials. */
const PAUSE: Seconds = 5;

/** Keeps a short-lived credential. It is renewed in the background, and the old one serves until it lapses. */
export class Renewing<Value> {
  readonly #obtain: () => Promise<Lapsing<Value>>;
  #held: { value: Value; renewAt: Seconds; lapsesAt: Seconds } | undefined;
  #attempt: Promise<Value> | undefined;
  /** Until then, the last attempt stands: it is under way, or it has just failed. */
  #nextAttemptAt: Seconds = -Infinity;
  #refusedAt: Seconds = -Infinity;

  constructor(obtain: () => Promise<Lapsing<Value>>) {
    this.#obtain = obtain;
  }

  get(): Promise<Value> {
    const now = monotonic();
    const held = this.#held && now < this.#held.lapsesAt ? this.#held : undefined;
    if ((!held || now >= held.renewAt) && now >= this.#nextAttemptAt) {
      this.#attempt = this.#renew();
      this.#attempt.catch(() => {});
    }
    return held ? Promise.resolve(held.value) : this.#attempt!;
  }

  /** The server refused the credential. Refusals that come together cause one renewal. */
  refused(): void {
    if (monotonic() < this.#refusedAt + PAUSE) return;
    this.#refusedAt = monotonic();
    this.#held = undefined;
  }

  async #renew(): Promise<Value> {
    this.#nextAttemptAt = Infinity;
    try {
      const { value, life: told } = await this.#obtain();
      // One that seems to have lapsed already was dated by another clock. The server will say.
      const life = told > 0 ? told : PAUSE;
      const end = monotonic() + life;
      this.#held = {
        value,
        renewAt: end - Math.min(RENEW_AHEAD, life / 2),
        lapsesAt: end - Math.min(LAST_MOMENTS, life / 10),
      };
      this.#nextAttemptAt = -Infinity;
      return value;
    } catch (error) {
      this.#nextAttemptAt = monotonic() + PAUSE;
      throw error;
    }
  }
}
