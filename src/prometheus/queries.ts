import { formatDuration, type Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { usualCpu, usualRequests, type Meters, type RequestMeters } from './presets/meters.js';
import { percentileCaveat } from './presets/percentile.js';
import { cpuUsage, RequestQueries } from './presets/preset.js';
import { Rates } from './presets/rates.js';
import { subjectOf, type Subject } from './presets/settings.js';
import type { Fault } from './reading.js';

/** What discovery has to say about a query. */
export interface Remark {
  /** The query would give a wrong number, so its answer is not to be used. */
  fault?: Fault;
  /** The answer is used, but is less exact than it looks. */
  caveat?: string;
  /** How it is read. */
  note?: string;
  /** A preset wrote all of it, so it may share a request with others. */
  joinable?: boolean;
}

/** The PromQL that a resource asks. Undefined where it asks nothing. */
export interface Queries {
  arrivalRate: string | undefined;
  responseTime: string | undefined;
  errorRatio: string | undefined;
  freshness: { query: string; maxAge: Seconds } | undefined;
  tiers: { arrivalRate: string | undefined; cpuUsage: string | undefined; responseTime: string | undefined }[];
  /** The longest window and lag among a preset's queries. */
  window?: Seconds;
  lag?: Seconds;
  /** By query. */
  remarks?: Map<string, Remark>;
}

/** A preset's query, and how it sees the past. */
interface Written extends Remark {
  query: string;
  window: Seconds;
  lag: Seconds;
}

type Role = 'calls' | 'cpu' | 'mean' | 'slaTime' | 'errors';

/** A query in the spec wins over the preset's. Where no meters were found, a preset's usual ones are asked. */
export function queriesFor(spec: Spec, namespace: string, found: readonly (Meters | undefined)[] = []): Queries {
  const presets = spec.tiers.map((tier, index) => {
    const subject = subjectOf(spec, tier, namespace);
    return subject && write(subject, found[index] ?? {}, spec.sla);
  });
  const used: Written[] = [];
  const choose = (given: { query: string } | undefined, written: Written | undefined): string | undefined => {
    if (!given && written) used.push(written);
    return (given ?? written)?.query;
  };
  const tiers = spec.tiers.map((tier, index) => ({
    arrivalRate: choose(tier.arrivalRate, presets[index]?.calls),
    cpuUsage: choose(tier.cpuUsage, presets[index]?.cpu),
    responseTime: choose(tier.observedResponseTime, presets[index]?.mean),
  }));
  const entry = presets[0];
  const entering = entry && tiers[0]!.arrivalRate && userRate(tiers[0]!.arrivalRate, spec.tiers[0]!.visits);
  if (entering && entry.calls && !spec.tiers[0]!.arrivalRate) used.push({ ...entry.calls, query: entering });
  const queries = {
    arrivalRate: spec.arrivalRate?.query ?? entering,
    responseTime: choose(spec.observedResponseTime, entry?.slaTime),
    errorRatio: choose(spec.errorRatio, entry?.errors),
    freshness: spec.freshness,
    tiers,
  };
  if (used.length === 0) return queries;
  return {
    ...queries,
    window: Math.max(...used.map(({ window }) => window)),
    lag: Math.max(...used.map(({ lag }) => lag)),
    remarks: new Map(used.map(({ query, fault, caveat, note }) => [query, { fault, caveat, note, joinable: true }])),
  };
}

/** The line break ends any comment in a hand-written query. */
function userRate(callRate: string, visits: number): string {
  return visits === 1 ? callRate : `(${callRate}\n) / ${visits}`;
}

function write(subject: Subject, { requests, cpu }: Meters, sla: Spec['sla']): Partial<Record<Role, Written>> {
  return {
    ...(requests !== 'connections' && writeRequests(subject, requests, sla)),
    ...(subject.cpuUsage && { cpu: writeCpu(subject, cpu) }),
  };
}

function writeRequests(
  subject: Subject,
  found: RequestMeters | Fault | undefined,
  { percentile, responseTime }: Spec['sla'],
): Partial<Record<Role, Written>> {
  const meters = found && 'calls' in found ? found : { ...usualRequests(subject), fault: found };
  const queries = new RequestQueries(meters, subject.window);
  const common = { window: queries.window, lag: meters.sampling?.lag ?? 0, fault: meters.fault };
  const written = (query: string | undefined, remark?: Remark): Written | undefined =>
    query === undefined ? undefined : { query, ...common, ...remark };
  const untimed =
    subject.observedResponseTime && meters.sampling && meters.timers.length === 0
      ? 'the tier has a counter of requests but no histogram, so its response time is not observed'
      : undefined;
  const counted = {
    calls: written(queries.callRate(), { note: describe(meters, queries.window), caveat: untimed }),
    errors: written(queries.errorRatio()),
  };
  if (!subject.observedResponseTime) return counted;
  const mean = written(queries.meanTime());
  if (percentile === undefined) return { ...counted, mean, slaTime: mean };
  const bounds = meters.timers[0]?.bounds;
  const caveat = bounds && percentileCaveat(bounds, percentile, responseTime);
  return { ...counted, mean, slaTime: written(queries.percentileTime(percentile, responseTime), { caveat }) };
}

function writeCpu(subject: Subject, found: Meters['cpu']): Written {
  const [meter, fault] = found && 'usage' in found ? [found] : [usualCpu(subject), found];
  return {
    query: cpuUsage(meter, subject.window),
    window: new Rates(subject.window, meter.sampling).window,
    lag: meter.sampling?.lag ?? 0,
    fault,
    note: meter.leftOut?.length ? `leaves out ${meter.leftOut.join(', ')}, which the pod template lacks` : undefined,
  };
}

function describe({ calls, sampling, leftOut = [] }: RequestMeters, window: Seconds): string | undefined {
  if (!sampling) return undefined;
  const { interval, flushPeriod, lag } = sampling;
  return [
    `${[...new Set(calls.map(({ metric }) => metric))].join(' and ')} over ${formatDuration(window)}`,
    `sampled every ${formatDuration(interval)}`,
    flushPeriod && `flushed every ${formatDuration(flushPeriod)}`,
    lag > 0 && `about ${formatDuration(lag, 2)} late`,
    leftOut.length > 0 && `without ${leftOut.join(', ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}
