/** Measures running workloads through Prometheus. Its functions reject with a SourceFault. */
import pLimit from 'p-limit';
import type { Seconds } from '../../api/duration.js';
import { DEFAULT_METRICS } from '../../api/metrics.js';
import { PRESETS } from '../../api/names.js';
import type { Preset } from '../../api/spec.js';
import type { TierTrace } from '../../inference/trace.js';
import type { Listed } from '../../kube/inventory.js';
import { findCallers, findOutgoing, type Outgoing, type Tally } from '../../prometheus/discovery/callers.js';
import { findCpu } from '../../prometheus/discovery/cpu.js';
import { Explorer, valueOf } from '../../prometheus/discovery/explorer.js';
import { findRequests } from '../../prometheus/discovery/requests.js';
import type { CpuMeter, RequestMeters } from '../../prometheus/presets/meters.js';
import { cpuUsage, RequestQueries } from '../../prometheus/presets/preset.js';
import type { Subject } from '../../prometheus/presets/settings.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import { ageOf, readPast, type Past } from '../past.js';

export interface SurveyRequest {
  namespace: string;
  since: Seconds;
  window?: Seconds;
  preset?: Preset;
  percentile?: number;
  sla?: Seconds;
}

/** A workload, and the series that measure it. */
export interface Metered extends Listed {
  /** Unique in the survey. */
  name: string;
  subject: Subject;
  requests: RequestMeters | undefined;
  /** A mesh sees its connections, but no requests. */
  tcpOnly: boolean;
}

export interface Surveyed extends Metered {
  trace: TierTrace;
  /** By the names of tiers. */
  callers: Tally | undefined;
  outgoing: Outgoing | undefined;
}

export interface Survey {
  past: Past;
  tiers: Surveyed[];
}

const AT_ONCE = 4;

/** A short past is cut into about this many windows, if its samples are close enough. */
const WANTED_POINTS = 30;

/** Callers are counted over the last of the past. */
const CALLER_WINDOW: Seconds = 1800;

/** These go by a name that the service gives itself. */
const SELF_NAMED: readonly Preset[] = ['OpenTelemetry', 'SpanMetrics'];

export const isReadable = (one: Metered): boolean => one.requests !== undefined && !one.requests.fault;

export class Surveyor {
  readonly #source: MetricsSource;
  readonly #explorer: Explorer;
  readonly #request: SurveyRequest;

  constructor(source: MetricsSource, request: SurveyRequest) {
    this.#source = source;
    this.#explorer = new Explorer(source);
    this.#request = request;
  }

  /** Finds each workload's stack. The first workload's is tried first for the others. */
  async meter(workloads: readonly Listed[]): Promise<Metered[]> {
    const { preset } = this.#request;
    if (!workloads[0]) return [];
    const first = await this.#meterOne(workloads[0], workloads, preset ? [preset] : PRESETS);
    // The catch-all comes last even so, since a stack's own preset also finds series that have no pod label.
    const leading = first.requests && first.subject.preset !== 'Prometheus' ? [first.subject.preset] : [];
    const presets = preset ? [preset] : [...new Set([...leading, ...PRESETS])];
    return [
      first,
      ...(await pLimit(AT_ONCE).map(workloads.slice(1), (one) => this.#meterOne(one, workloads, presets))),
    ];
  }

  async #meterOne(listed: Listed, all: readonly Listed[], presets: readonly Preset[]): Promise<Metered> {
    const { namespace, window = DEFAULT_METRICS.window } = this.#request;
    const { ref, aliases = [] } = listed;
    const others = all.filter((other) => other !== listed);
    const name = others.some((other) => other.ref.name === ref.name)
      ? `${ref.name}-${ref.kind.toLowerCase()}`
      : ref.name;
    const own = aliases.filter(
      (alias) => !others.some((other) => other.ref.name === alias || other.aliases?.includes(alias)),
    );
    const subjects = [
      ...presets.map((preset) => ({ preset })),
      ...own.flatMap((metricsName) =>
        presets.filter((preset) => SELF_NAMED.includes(preset)).map((preset) => ({ preset, metricsName })),
      ),
    ].map((settings): Subject => ({ ...DEFAULT_METRICS, namespace, targetRef: ref, window, ...settings }));

    let best: Metered = { ...listed, name, subject: subjects[0]!, requests: undefined, tcpOnly: false };
    for (const subject of subjects) {
      const requests = (await findRequests(this.#explorer, subject))?.meter;
      if (requests === 'connections') best.tcpOnly = true;
      if (typeof requests !== 'object') continue;
      const [rate] = await this.#explorer.series(new RequestQueries(requests, window).callRate());
      if (!requests.fault && rate && valueOf(rate) > 0) return { ...best, subject, requests };
      if (!best.requests) best = { ...best, subject, requests };
    }
    return best;
  }

  /** The first is the entry point. Undefined if it has had no requests. */
  async survey(metered: readonly Metered[]): Promise<Survey | undefined> {
    const { namespace, since, percentile, sla } = this.#request;
    const entry = metered[0]!;
    if (!isReadable(entry)) return undefined;
    const { now } = await this.#explorer.clock();
    const age = await ageOf(
      this.#source,
      new RequestQueries(entry.requests!, entry.subject.window).callRate(),
      now,
      since,
    );
    if (age === undefined) return undefined;
    const interval = entry.requests!.sampling!.interval;
    const wanted =
      this.#request.window ?? Math.ceil(Math.min(DEFAULT_METRICS.window, Math.max(4 * interval, age / WANTED_POINTS)));

    const cpus: (CpuMeter | undefined)[] = await pLimit(AT_ONCE).map(
      metered,
      async ({ subject, workload }) => (await findCpu(this.#explorer, subject, workload.containers))?.meter,
    );
    const writers = metered.map((one) => (isReadable(one) ? new RequestQueries(one.requests!, wanted) : undefined));
    const first = writers[0]!;
    const past = await readPast(this.#source, {
      namespace,
      now,
      since: age,
      window: first.window,
      rightAtOnce: metered.every(({ requests }) => !requests || requests.sampling?.flushPeriod),
      tiers: metered,
      queries: {
        responseTime: percentile === undefined ? first.meanTime() : first.percentileTime(percentile, sla),
        errorRatio: first.errorRatio(),
        tiers: writers.map((writer, index) => ({
          arrivalRate: writer?.callRate(),
          responseTime: writer?.meanTime(),
          cpuUsage: cpus[index] && cpuUsage(cpus[index], Math.max(wanted, first.window)),
        })),
      },
    });
    if (!past.tiers[0]!.rate.some((rate) => rate > 0)) return undefined;

    const window = Math.min(CALLER_WINDOW, Math.max(past.length, 4 * interval));
    const tierOf = (name: string): string =>
      metered.find(({ subject, ref }) => (subject.metricsName ?? ref.name) === name)?.name ?? name;
    const tiers = await pLimit(AT_ONCE).map(metered, async (one, index): Promise<Surveyed> => {
      const trace = past.tiers[index]!;
      if (!isReadable(one)) return { ...one, trace, callers: undefined, outgoing: undefined };
      const callers = await findCallers(this.#explorer, one.subject, one.requests!, window);
      const outgoing = await findOutgoing(this.#explorer, one.subject, one.requests!, window);
      return {
        ...one,
        trace,
        outgoing,
        callers: callers && new Map([...callers].map(([name, share]) => [tierOf(name), share])),
      };
    });
    return { past, tiers };
  }
}
