/** Asks a source about its series. */
import type { Seconds } from '../../api/duration.js';
import type { Counter } from '../presets/meters.js';
import { anyOf, is, matches, over, selector, span } from '../presets/promql.js';
import type { Fault, Labels, MetricsSource, Series, SeriesReading } from '../reading.js';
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

function seriesIn(reading: SeriesReading | undefined): Series[] {
  if (reading?.kind === 'fault') throw new SourceFault(reading);
  return reading?.series ?? [];
}

/** Its methods reject with a SourceFault. */
export class Explorer {
  readonly #source: MetricsSource;
  #clock: Promise<{ now: Seconds; storeDelay: Seconds }> | undefined;

  constructor(source: MetricsSource) {
    this.#source = source;
  }

  /** Of an instant vector. The time is asked first, so that a server that is down costs one time-out however many there are. */
  async series(query: string): Promise<Series[]> {
    await this.clock();
    return this.#source.seriesOfEach ? seriesIn((await this.#source.seriesOfEach([query]))[0]) : this.#alone(query);
  }

  async #alone(query: string): Promise<Series[]> {
    return seriesIn(await this.#source.series?.(query));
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
    return (this.#clock ??= this.#alone('time()').then(([series]) => {
      const [now, evaluated] = series?.points[0] ?? [0, 0];
      return { now, storeDelay: now - evaluated > 1 ? now - evaluated : 0 };
    }));
  }

  /** Reads a few series whole, however many there are. */
  async evidence(counters: readonly Counter[]): Promise<Evidence> {
    const { storeDelay } = await this.clock();
    const stamps = counters.map((counter) => over(counter, (one) => `timestamp(${one})`));
    const [[stamp], ...busiest] = await Promise.all([
      this.series(`max(${stamps.join(' or ')})`),
      ...counters.map((counter) => this.#busiest(counter)),
    ]);
    const found = await Promise.all(counters.map(({ metric }, index) => this.#samples(metric, busiest[index]!)));
    const [now, newest] = stamp?.points[0] ?? [0, 0];
    return { series: found.flat(), now, newest, storeDelay };
  }

  async #busiest(counter: Counter): Promise<Series[]> {
    const number = (vector: string): string => (counter.native ? `histogram_count(${vector})` : vector);
    const live = over(counter, (series) => `${number(`rate(${series}[${span(LOOKBACK)}])`)} and ${number(series)}`);
    const busiest = await this.series(`topk by (job) (${BUSIEST.perJob}, ${live})`);
    return busiest.toSorted((one, other) => valueOf(other) - valueOf(one)).slice(0, BUSIEST.inAll);
  }

  /** Raw samples cannot be joined, so one selector covers all of the series. It may match a few of their neighbours too. */
  async #samples(metric: string, chosen: readonly Series[]): Promise<Series[]> {
    if (chosen.length === 0) return [];
    const names = [...new Set(chosen.flatMap(({ labels }) => Object.keys(labels)))].filter((one) => one !== '__name__');
    const matchers = names.map((name) => {
      const values = new Set(chosen.map(({ labels }) => labels[name] ?? ''));
      return values.size === 1 ? is(name, [...values][0]!) : matches(name, anyOf(values));
    });
    const same = (one: Labels, other: Labels): boolean => names.every((name) => one[name] === other[name]);
    const found = await this.#alone(`${selector(metric, matchers)}[${span(LOOKBACK)}]`);
    return chosen.flatMap((wanted) => found.filter(({ labels }) => same(labels, wanted.labels)));
  }
}
