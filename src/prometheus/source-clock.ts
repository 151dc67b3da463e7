/** Allows for a server whose clock differs from ours. An instant query needs no help: the server picks the instant. */
import type { Seconds } from '../api/duration.js';
import type { SourceConfig } from './config.js';
import type { Fault, FaultReason, MetricsSource, RangeReading, TimeRange } from './reading.js';
import { PrometheusSource, type RequestListener } from './source.js';

const MEASUREMENT_LIFE_MS = 60_000;
/** So small a difference is not worth moving a range off the steps that a query frontend caches. */
const NEGLIGIBLE: Seconds = 2;
/** A store may evaluate a query this long before the instant that it reports. */
const LONGEST_STORE_DELAY: Seconds = 3600;
/** After these the server may yet tell the time, so a range waits for it. */
const PASSING: FaultReason[] = ['Timeout', 'Unreachable', 'ServerError', 'Unauthorized', 'CredentialsUnreadable'];

/** How far the server's clock is ahead of `now`, in whole seconds. One that cannot tell the time is taken to agree. */
export async function clockAhead(source: MetricsSource, now: () => Seconds): Promise<Seconds | Fault> {
  const before = now();
  const answer = (await source.query(['time()']))[0]!;
  if (answer.kind === 'fault') return PASSING.includes(answer.reason) ? answer : 0;
  if (Math.abs(answer.time - answer.value) > LONGEST_STORE_DELAY) return 0;
  // It read its clock at some moment of the wait. The least difference that fits is taken.
  const ahead = Math.min(Math.max(0, answer.time - now()), answer.time - before);
  return Math.abs(ahead) > NEGLIGIBLE ? Math.round(ahead) : 0;
}

/**
 * A source whose `range` is asked and answered on the caller's clock. Otherwise a caller whose clock is behind would
 * take an old lull for the last minutes, and miss the peak that came after it.
 */
export class SourceOnClock extends PrometheusSource {
  readonly #now: () => Seconds;
  #ahead: { value: Promise<Seconds | Fault>; expiresMs: number } | undefined;

  constructor(config: SourceConfig, onRequest: RequestListener, now: () => Seconds) {
    super(config, onRequest);
    this.#now = now;
  }

  override async range(query: string, { start, end, step }: TimeRange, joinable?: boolean): Promise<RangeReading> {
    if (!this.#ahead || performance.now() >= this.#ahead.expiresMs)
      this.#ahead = { value: clockAhead(this, this.#now), expiresMs: performance.now() + MEASUREMENT_LIFE_MS };
    const ahead = await this.#ahead.value;
    if (typeof ahead !== 'number') {
      this.#ahead = undefined;
      return ahead;
    }
    const reading = await super.range(query, { start: start + ahead, end: end + ahead, step }, joinable);
    if (reading.kind === 'fault' || ahead === 0) return reading;
    const samples = reading.samples.map((sample) => ({
      ...sample,
      time: sample.time - ahead,
      serverTime: sample.time,
    }));
    return { kind: 'samples', samples };
  }
}
