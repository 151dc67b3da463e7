/** Asks a source about its series. */
import type { Seconds } from '../../api/duration.js';
import type { Counter } from '../presets/meters.js';
import { is, over, selector, span } from '../presets/promql.js';
import type { Fault, MetricsSource, Series, TimeRange } from '../reading.js';
import type { Evidence } from './sampling.js';

/** Long enough for three samples of the slowest scrape that Prometheus can show. */
const LOOKBACK: Seconds = 900;

const BUSIEST = { perJob: 2, inAll: 4 };

export interface Found<Meter> {
  meter: Meter;
  /** It may soon be different, as when there is too little past to be sure of how the samples arrive. */
  provisional: boolean;
}

export class SourceFault extends Error {
  readonly fault: Fault;

  constructor(fault: Fault) {
    super(`${fault.reason}: ${fault.message}`);
    this.fault = fault;
  }
}

export const valueOf = ({ points }: Series): number => points[0]?.[1] ?? NaN;

/** Its methods reject with a SourceFault. */
export class Explorer {
  readonly #source: MetricsSource;
  #clock: Promise<{ now: Seconds; storeDelay: Seconds }> | undefined;

  constructor(source: MetricsSource) {
    this.#source = source;
  }

  /** The time is asked first, so that a server that is down costs one time-out however many tiers there are. */
  async series(query: string, range?: TimeRange): Promise<Series[]> {
    await this.clock();
    return this.#ask(query, range);
  }

  async #ask(query: string, range?: TimeRange): Promise<Series[]> {
    const reading = (await this.#source.series?.(query, range)) ?? { kind: 'series', series: [] };
    if (reading.kind === 'fault') throw new SourceFault(reading);
    return reading.series;
  }

  /** Undefined if the server refuses the query, as some do one about native histograms. */
  async seriesIfUnderstood(query: string): Promise<Series[] | undefined> {
    try {
      return await this.series(query);
    } catch (error) {
      if (error instanceof SourceFault && error.fault.reason === 'QueryRejected') return undefined;
      throw error;
    }
  }

  /** VictoriaMetrics evaluates a query some time before the instant that it reports. */
  clock(): Promise<{ now: Seconds; storeDelay: Seconds }> {
    return (this.#clock ??= this.#ask('time()').then(([series]) => {
      const [now, evaluated] = series?.points[0] ?? [0, 0];
      return { now, storeDelay: now - evaluated > 1 ? now - evaluated : 0 };
    }));
  }

  /** Reads a few series whole, however many there are. */
  async evidence(counters: readonly Counter[]): Promise<Evidence> {
    const { storeDelay } = await this.clock();
    const lookback = span(LOOKBACK);
    const found = await Promise.all(
      counters.map(async (counter) => {
        const number = (vector: string): string => (counter.native ? `histogram_count(${vector})` : vector);
        const live = over(counter, (series) => `${number(`rate(${series}[${lookback}])`)} and ${number(series)}`);
        const busiest = await this.series(`topk by (job) (${BUSIEST.perJob}, ${live})`);
        const chosen = busiest.toSorted((one, other) => valueOf(other) - valueOf(one)).slice(0, BUSIEST.inAll);
        return Promise.all(
          chosen.map(async ({ labels: { __name__: _name, ...labels } }) => {
            const matchers = Object.entries(labels).map(([label, value]) => is(label, value));
            return this.series(`${selector(counter.metric, matchers)}[${lookback}]`);
          }),
        );
      }),
    );
    const series = found.flat(2);
    const stamps = counters.map((counter) => over(counter, (one) => `timestamp(${one})`));
    const [stamp] = await this.series(`max(${stamps.join(' or ')})`);
    const [now, newest] = stamp?.points[0] ?? [0, 0];
    return { series, now, newest, storeDelay };
  }
}
