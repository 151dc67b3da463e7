/** Remembers where each of a resource's tiers has its series, so that they are not searched for at every interval. */
import pLimit from 'p-limit';
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tier } from '../../api/tier.js';
import type { CpuMeter, Meters, RequestMeters } from '../presets/meters.js';
import type { Sampling } from '../presets/rates.js';
import { subjectOf } from '../presets/settings.js';
import { queriesFor, type Queries } from '../queries.js';
import { fault, type Fault, type MetricsSource } from '../reading.js';
import { findCpu } from './cpu.js';
import { Explorer, SourceFault, type Found } from './explorer.js';
import { findRequests } from './requests.js';
import { settled } from './sampling.js';

/** What is sure is looked at again after this long. */
const SHELF_LIFE: Seconds = 600;

/** Anything else is tried again after two intervals, and then ever less often, up to this many. */
const MOST_INTERVALS = 8;

/** A rate that changes by this factor from one reading to the next may no longer be read right. */
const LEAP = 1.9;

const TIERS_AT_ONCE = 4;

const NOT_FOUND = fault('NoData', 'no series matches, or none has two samples yet; check the names and labels');

type Meter = { sampling?: Sampling } | 'connections';

/** One search, repeated when it is due. */
class Search<Result extends Meter> {
  #meter: Result | undefined;
  #fault = NOT_FOUND;
  #lookedAt = -Infinity;
  #sure = false;
  #intervals = 1;

  get result(): Result | Fault {
    return this.#meter ?? this.#fault;
  }

  doubt(): void {
    if (this.#sure) this.#intervals = MOST_INTERVALS;
    this.#sure = false;
  }

  /** Finding nothing, as in an outage, does not undo what was found before. */
  async refresh(now: Seconds, interval: Seconds, look: () => Promise<Found<Result> | undefined>): Promise<void> {
    const wait = this.#sure ? SHELF_LIFE : (this.#intervals - 0.5) * interval;
    if (now >= this.#lookedAt && now < this.#lookedAt + wait) return;
    this.#lookedAt = now;
    this.#sure = false;
    this.#intervals = Math.min(2 * this.#intervals, MOST_INTERVALS);
    try {
      const found = await look();
      this.#fault = NOT_FOUND;
      if (found) this.#meter = merged(this.#meter, found.meter);
      this.#sure = found?.provisional === false;
    } catch (error) {
      if (!(error instanceof SourceFault)) throw error;
      this.#fault = error.fault;
      if (!this.#meter) this.#intervals = 1;
    }
  }
}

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

  /** `containersOf` gives the names in a tier's pod template. */
  async queries(
    source: MetricsSource,
    spec: Spec,
    namespace: string,
    now: Seconds,
    containersOf?: (tier: Tier) => Promise<string[] | undefined>,
  ): Promise<Queries> {
    const subjects = spec.tiers.map((tier) => subjectOf(spec, tier, namespace));
    if (!source.series || !subjects.some(Boolean)) return queriesFor(spec, namespace);
    const earlier = new Map(this.#tiers.map((entry) => [entry.key, entry]));
    this.#tiers = subjects
      .map((subject) => JSON.stringify([spec.source, subject]))
      .map((key) => earlier.get(key) ?? { key, requests: new Search(), cpu: new Search() });

    const explorer = new Explorer(source);
    const { interval } = spec.scaling;
    const meters = await pLimit(TIERS_AT_ONCE).map(subjects, async (subject, index): Promise<Meters | undefined> => {
      if (!subject) return undefined;
      const { requests, cpu } = this.#tiers[index]!;
      const tier = spec.tiers[index]!;
      const wantsCpu = subject.cpuUsage && !tier.cpuUsage;
      await Promise.all([
        requests.refresh(now, interval, () => findRequests(explorer, subject)),
        wantsCpu && cpu.refresh(now, interval, async () => findCpu(explorer, subject, await containersOf?.(tier))),
      ]);
      // A TCP tier is sized from the user requests, which the entry point cannot do without.
      const blind = requests.result === 'connections' && index === 0 && !spec.arrivalRate;
      return { requests: blind ? NOT_FOUND : requests.result, cpu: cpu.result };
    });
    return queriesFor(spec, namespace, meters);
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
