import { createServer } from 'node:http';
import { listen, type Listening } from '../loopback.js';

/** Serves counters that grow at set rates, and gauges. A series is named in full: `name{label="value"}`. */
export class Exporter {
  readonly #series = new Map<string, { base: number; sinceMs: number; rate: number }>();
  #listening: Listening | undefined;

  static async start(): Promise<Exporter> {
    const exporter = new Exporter();
    exporter.#listening = await listen(createServer((_request, response) => response.end(exporter.#render())));
    return exporter;
  }

  get port(): number {
    return this.#listening!.port;
  }

  /** From now on, the counter grows by `rate` a second. */
  setRate(series: string, rate: number): void {
    const nowMs = Date.now();
    this.#series.set(series, { base: this.#valueAt(series, nowMs), sinceMs: nowMs, rate });
  }

  setGauge(series: string, value: number): void {
    this.#series.set(series, { base: value, sinceMs: Date.now(), rate: 0 });
  }

  remove(series: string): void {
    this.#series.delete(series);
  }

  stop(): Promise<void> {
    return this.#listening!.close();
  }

  #valueAt(series: string, timeMs: number): number {
    const { base = 0, sinceMs = 0, rate = 0 } = this.#series.get(series) ?? {};
    return base + (rate * (timeMs - sinceMs)) / 1000;
  }

  /** Each sample carries its own time, so a scrape that is late on a busy machine does not bend the rate. */
  #render(): string {
    const nowMs = Date.now();
    return [...this.#series.keys()].map((series) => `${series} ${this.#valueAt(series, nowMs)} ${nowMs}\n`).join('');
  }
}
