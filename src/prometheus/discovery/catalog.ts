/** Remembers where each of a resource's tiers has its series, so that they are not searched for at every interval. */
import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import pLimit from 'p-limit';
import type { Seconds } from '../../api/duration.js';
import { DEFAULT_METRICS } from '../../api/metrics.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { CpuMeter, Meters, RequestMeters } from '../presets/meters.js';
import type { Sampling } from '../presets/rates.js';
import { subjectOf } from '../presets/settings.js';
import { queriesFor, type Queries, type Remark } from '../queries.js';
import { fault, type Fault, type MetricsSource } from '../reading.js';
import { findCpu } from './cpu.js';
import { Explorer, SourceFault, type Found } from './explorer.js';
import { revise, sample, termsIn, type Sampled } from './handwritten.js';
import { findRequests } from './requests.js';
import { settled } from './sampling.js';

/** What is sure is looked at again after this long. */
const SHELF_LIFE: Seconds = 600;

/** Anything else is tried again after two intervals, and then ever less often, up to this many. */
const MOST_INTERVALS = 8;

/** A rate that changes by this factor from one reading to the next may no longer be read right. */
const LEAP = 1.9;

/** Their queries share requests. */
const TIERS_AT_ONCE = 8;

const NOT_FOUND = fault('NoData', 'no series matches, or none has two samples yet; check the names and labels');

type Meter = { sampling?: Sampling } | 'connections';

/** One search, repeated when it is due. */
class Search<Result extends Meter> {
  /** Compressed, since it is large and is needed only when the queries are written anew. */
  #meter: string | undefined;
  #fault = NOT_FOUND;
  #lookedAt = -Infinity;
  #sure = false;
  #intervals = 1;
  readonly #optional: boolean;

  /** The queries can do without an optional search, so it does not try again at once when the server fails. */
  constructor(optional: boolean = false) {
    this.#optional = optional;
  }

  get meter(): Result | undefined {
    return this.#meter === undefined ? undefined : (expanded(this.#meter) as Result);
  }

  get result(): Result | Fault {
    return this.meter ?? this.#fault;
  }

  doubt(): void {
    if (this.#sure) this.#intervals = MOST_INTERVALS;
    this.#sure = false;
  }

  isDue(now: Seconds, interval: Seconds): boolean {
    const wait = this.#sure ? SHELF_LIFE : (this.#intervals - 0.5) * interval;
    return now < this.#lookedAt || now >= this.#lookedAt + wait;
  }

  /** Finding nothing, as in an outage, does not undo what was found before. */
  async refresh(now: Seconds, interval: Seconds, look: () => Promise<Found<Result> | undefined>): Promise<void> {
    if (!this.isDue(now, interval)) return;
    this.#lookedAt = now;
    this.#sure = false;
    this.#intervals = Math.min(2 * this.#intervals, MOST_INTERVALS);
    try {
      const found = await look();
      this.#fault = NOT_FOUND;
      if (found) this.#meter = compressed(merged(this.meter, found.meter));
      this.#sure = found?.provisional === false;
    } catch (error) {
      if (!(error instanceof SourceFault)) throw error;
      this.#fault = error.fault;
      if (!this.#meter && !this.#optional) this.#intervals = 1;
    }
  }
}

/** By default zlib takes a quarter of a megabyte for each call. */
const SMALL = { memLevel: 4, windowBits: 12, chunkSize: 2048 };
const compressed = (value: unknown): string => deflateRawSync(serialize(value), SMALL).toString('latin1');
const expanded = (text: string): unknown => deserialize(inflateRawSync(Buffer.from(text, 'latin1'), SMALL));

function merged<Result extends Meter>(before: Result | undefined, now: Result): Result {
  // A tier that has served requests does not turn into a TCP tier when their series go missing.
  if (typeof now !== 'object') return before ?? now;
  if (typeof before !== 'object' || !now.sampling) return now;
  return { ...now, sampling: settled(before.sampling, now.sampling) };
}

interface Entry {
  /** All that its searches depend on. */
  key: string;
  requests: Search<RequestMeters | 'connections'>;
  cpu: Search<CpuMeter>;
  rate?: number;
}

export class Catalog {
  #tiers: Entry[] = [];
  /** The `rate()` terms of hand-written queries. */
  #terms = new Map<string, Search<Sampled>>();

  /** The last result, and the searches that it rests on. */
  #written: { spec: Spec; queries: Queries; searches: Pick<Search<Meter>, 'isDue'>[] } | undefined;

  /** The same object, for as long as the queries stay the same. `containersOf` gives the names in a tier's pod template. */
  async queries(
    source: MetricsSource,
    spec: Spec,
    namespace: string,
    now: Seconds,
    containersOf?: (tier: Tier) => Promise<string[] | undefined>,
  ): Promise<Queries> {
    if (!source.series) return queriesFor(spec, namespace);
    const { interval } = spec.scaling;
    const written = this.#written;
    if (written?.spec === spec && !written.searches.some((one) => one.isDue(now, interval))) return written.queries;

    const subjects = spec.tiers.map((tier) => subjectOf(spec, tier, namespace));
    const earlier = new Map(this.#tiers.map((entry) => [entry.key, entry]));
    this.#tiers = subjects
      .map((subject) => JSON.stringify([spec.source, subject]))
      .map((key) => earlier.get(key) ?? { key, requests: new Search(), cpu: new Search() });

    const explorer = new Explorer(source);
    const searches: Pick<Search<Meter>, 'isDue'>[] = [];
    const meters = await pLimit(TIERS_AT_ONCE).map(subjects, async (subject, index): Promise<Meters | undefined> => {
      if (!subject) return undefined;
      const { requests, cpu } = this.#tiers[index]!;
      const tier = spec.tiers[index]!;
      const wantsCpu = subject.cpuUsage && !tier.cpuUsage;
      searches.push(requests, ...(wantsCpu ? [cpu] : []));
      await Promise.all([
        requests.refresh(now, interval, () => findRequests(explorer, subject)),
        wantsCpu && cpu.refresh(now, interval, async () => findCpu(explorer, subject, await containersOf?.(tier))),
      ]);
      // A TCP tier is sized from the user requests, which the entry point cannot do without.
      const { result } = requests;
      const blind = result === 'connections' && index === 0 && !spec.arrivalRate;
      return { requests: blind ? NOT_FOUND : result, cpu: cpu.result };
    });
    const anew = await this.#revised(queriesFor(spec, namespace, meters), spec, explorer, now);
    const queries = written && isDeepStrictEqual(anew, written.queries) ? written.queries : anew;
    this.#written = { spec, queries, searches: [...searches, ...this.#terms.values()] };
    return queries;
  }

  /** A hand-written query is asked as it is unless its samples show that to be wrong. */
  async #revised(queries: Queries, spec: Spec, explorer: Explorer, now: Seconds): Promise<Queries> {
    const tiers = spec.tiers.map((tier) => tier.arrivalRate?.query);
    const entering = (spec.arrivalRate ?? tiers[0]) ? queries.arrivalRate : undefined;
    const given = [entering, ...tiers].filter((query) => query !== undefined);
    const terms = new Map(given.flatMap(termsIn).map((term) => [spec.source + term.text, term]));
    const earlier = this.#terms;
    this.#terms = new Map([...terms.keys()].map((key) => [key, earlier.get(key) ?? new Search(true)]));
    await pLimit(TIERS_AT_ONCE).map([...terms], ([key, term]) =>
      this.#terms.get(key)!.refresh(now, spec.scaling.interval, () => sample(explorer, term)),
    );

    const revisions = new Map(
      given.map((query) => [query, revise(query, ({ text }) => this.#terms.get(spec.source + text)!.meter)]),
    );
    const all = [...revisions.values()].filter(({ window }) => window > 0);
    if (all.length === 0) return queries;
    const revised = (query: string | undefined): string | undefined => revisions.get(query ?? '')?.query ?? query;
    return {
      ...queries,
      arrivalRate: revised(queries.arrivalRate),
      tiers: queries.tiers.map((tier) => ({ ...tier, arrivalRate: revised(tier.arrivalRate) })),
      // The other hand-written queries are taken to be over a minute.
      window: Math.max(queries.window ?? DEFAULT_METRICS.window, ...all.map(({ window }) => window)),
      lag: Math.max(queries.lag ?? 0, ...all.map(({ lag }) => lag)),
      remarks: new Map([...(queries.remarks ?? []), ...all.map((one): [string, Remark] => [one.query, one])]),
    };
  }

  /** Takes each tier's calls a second. Where they have gone or leapt, as after a release, the series are looked at soon. */
  review(rates: readonly (number | string)[]): void {
    for (const [index, entry] of this.#tiers.entries()) {
      const [before, rate] = [entry.rate, rates[index]];
      entry.rate = typeof rate === 'number' ? rate : undefined;
      const leapt = before !== undefined && typeof rate === 'number' && Math.max(rate / before, before / rate) > LEAP;
      if (leapt || rate === 'unknown') entry.requests.doubt();
    }
  }
}
