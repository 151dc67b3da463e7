/** Finds the series that count and time a tier's requests. */
import type { Counter, RequestMeters, Timer } from '../presets/meters.js';
import {
  is,
  isNot,
  anyOf,
  matches,
  narrowed,
  over,
  part,
  type Matcher,
  type Place,
  type Selection,
} from '../presets/promql.js';
import type { Subject } from '../presets/settings.js';
import { placesOf, POD_LABELS, STACKS } from '../presets/stacks.js';
import type { Series } from '../reading.js';
import { valueOf, type Explorer, type Found } from './explorer.js';
import {
  copyLabels,
  exclusions,
  failureMatchers,
  kept,
  routeLabels,
  servedMatchers,
  type Exclusions,
  type Row,
} from './labels.js';
import { candidatesAmong, unitsPerSecond, type Candidate } from './names.js';
import { assess } from './sampling.js';

/** A candidate whose series have been looked at. */
interface Family extends Candidate {
  /** Of the calls served, probes included. */
  served: Selection;
  place: Place;
  left: Exclusions;
  /** The rows that are load, and their calls. */
  rows: Row[];
  calls: number;
  routed: boolean;
  failed: Matcher[];
  copy: string[];
  timer?: Pick<Timer, 'unitsPerSecond' | 'bounds'>;
}

/** Of each protocol, this many timers and this many counters are looked at. */
const LOOKED_AT = 3;
const MOST_ROWS = 1000;

/** A pair of Prometheus servers, and a little noise. */
const MOST_SCRAPERS = 2.2;

const POD_OWN_LABELS = [
  ...POD_LABELS.map(([, pod]) => pod),
  ...'instance exported_instance node pod_template_hash service_instance_id k8s_pod_uid k8s_node_name host_name'.split(
    ' ',
  ),
].join(', ');

/** Undefined if there are none. */
export async function findRequests(
  explorer: Explorer,
  subject: Subject,
): Promise<Found<RequestMeters | 'connections'> | undefined> {
  const stack = STACKS[subject.preset];
  const groups = placesOf(subject);
  for (const places of groups) {
    const families = await Promise.all(places.map((place) => familiesIn(explorer, subject, place)));
    const chosen = families.flatMap((some) => choose(some, subject));
    if (chosen.length > 0) return metersOf(explorer, subject, chosen);
  }
  if (!stack.connections) return undefined;
  const connections = await namesIn(explorer, groups[0]![0]!, stack.connections);
  return connections.length > 0 ? { meter: 'connections', provisional: false } : undefined;
}

/** Some managed stores refuse a pattern for a metric's name. They are asked for the `usual` names, one by one. */
async function namesIn(explorer: Explorer, place: Place, pattern: string, usual: string[] = []): Promise<string[]> {
  const any = narrowed({ ...place, metric: '' }, matches('__name__', pattern));
  const named = await explorer.seriesIfUnderstood(`count by (__name__) (${over(any)})`);
  if (named) return named.flatMap(({ labels }) => labels.__name__ ?? []);
  const counts = await Promise.all(usual.map((metric) => explorer.series(`count(${over({ ...place, metric })})`)));
  return [...new Set(usual.filter((_, index) => counts[index]!.length > 0))];
}

async function familiesIn(explorer: Explorer, { preset, metric }: Subject, place: Place): Promise<Family[]> {
  const given = metric?.replace(/_(count|sum|bucket)$/, '');
  const { names: pattern, calls, histogram, answers } = STACKS[preset];
  const spellings = ['', '_count', '_sum', '_total'].map((suffix) => given + suffix);
  const names = await (given
    ? namesIn(explorer, place, anyOf(spellings), spellings)
    : namesIn(explorer, place, pattern, [calls, `${histogram}_count`, answers]));
  const timed = given !== undefined && names.includes(`${given}_sum`);
  const candidates: Candidate[] = timed
    ? [{ metric: given, form: 'classic', protocol: 'http', score: 0 }]
    : candidatesAmong(names, given !== undefined || preset !== 'Prometheus');
  const kindOf = ({ protocol, form }: Candidate): string => `${protocol} ${form}`;
  const likeliest = candidates.filter(
    (one, index) => candidates.slice(0, index).filter((other) => kindOf(other) === kindOf(one)).length < LOOKED_AT,
  );
  const families = await Promise.all(likeliest.map((candidate) => inspect(explorer, candidate, place)));
  return families.filter((family) => family !== undefined);
}

async function inspect(explorer: Explorer, candidate: Candidate, place: Place): Promise<Family | undefined> {
  const { metric, form } = candidate;
  const selection = { ...place, metric };
  const totals = (suffix: string): Promise<Series[]> => {
    const vector =
      form === 'native'
        ? over(selection, (series) => `histogram${suffix}(${series})`)
        : over(form === 'classic' ? part(selection, suffix) : selection);
    const query = `topk(${MOST_ROWS}, sum without (${POD_OWN_LABELS}) (${vector}))`;
    return form === 'native' ? explorer.seriesIfUnderstood(query).then((found) => found ?? []) : explorer.series(query);
  };
  const [counts, sums, buckets] = await Promise.all([
    totals('_count'),
    form === 'counter' ? [] : totals('_sum'),
    form === 'classic' ? explorer.series(`count by (le) (${over(part(selection, '_bucket'))})`) : [],
  ]);
  const bounds = [...new Set(buckets.map(({ labels }) => Number(labels.le)))]
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const units = unitsPerSecond(metric, bounds);
  const keyOf = ({ labels }: Series): string =>
    JSON.stringify(Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1)));
  const spent = new Map(sums.map((series) => [keyOf(series), valueOf(series) / units]));
  const all = counts.map((series) => ({
    labels: series.labels,
    calls: valueOf(series),
    spent: spent.get(keyOf(series)),
  }));
  const sides = servedMatchers(all);
  const served = kept(all, sides);
  if (served.length === 0) return undefined;
  const left = exclusions(served);
  if (
    form === 'classic' &&
    (await hasOwnScrapes(explorer, part(narrowed(selection, ...sides), '_count'), kept(served, left.probes)))
  ) {
    left.probes.push(isNot('http_route', ''));
    left.names.push('scrapes');
  }
  const rows = kept(served, [...left.probes, ...left.streams]);
  return {
    ...candidate,
    served: narrowed(selection, ...sides),
    place,
    left,
    rows,
    calls: rows.reduce((sum, row) => sum + row.calls, 0),
    routed: routeLabels(served).length > 0,
    failed: failureMatchers(served),
    copy: copyLabels(served),
    timer:
      sums.length > 0
        ? { unitsPerSecond: units, bounds: form === 'classic' ? bounds.map((bound) => bound / units) : undefined }
        : undefined,
  };
}

/**
 * OpenTelemetry for Node counts the scrapes of its own exporter, as requests with no route. Real requests may lack a
 * route too, so these are taken for scrapes only if they come no more often than samples do.
 */
async function hasOwnScrapes(explorer: Explorer, counter: Selection, rows: readonly Row[]): Promise<boolean> {
  const calls = (routed: boolean): number =>
    rows.filter(({ labels }) => Boolean(labels.http_route) === routed).reduce((sum, row) => sum + row.calls, 0);
  if (calls(false) === 0 || calls(true) <= calls(false)) return false;
  const perSample = over(
    narrowed(counter, is('http_route', '')),
    (series) => `increase(${series}[5m]) / count_over_time(${series}[5m])`,
  );
  const [most] = await explorer.series(`max(sum by (job, instance) (${perSample}))`);
  return most !== undefined && valueOf(most) <= MOST_SCRAPERS;
}

/** The families that speak for one protocol. */
interface Choice {
  calls: Family;
  timer: Family | undefined;
  outcomes: Family | undefined;
}

/** The busiest protocol comes first. */
function choose(families: Family[], { preset }: Subject): Choice[] {
  const stack = STACKS[preset];
  const [http, rpc] = (['http', 'rpc'] as const).map((protocol): Choice | undefined => {
    const own = families.filter((family) => family.protocol === protocol);
    // One that has seen a small part of the calls is about something narrower. Only one with routes can leave probes out.
    const routed = own.filter((family) => family.routed);
    const most = Math.max(...(routed.length > 0 ? routed : own).map(({ calls }) => calls));
    const merits = (one: Family): number[] =>
      [one.calls >= most / 2, one.routed, one.timer !== undefined, one.score, one.failed.length > 0].map(Number);
    const ranked = own.toSorted(
      (one, other) =>
        merits(other)
          .map((merit, at) => merit - merits(one)[at]!)
          .find(Boolean) ?? 0,
    );
    if (!ranked[0]) return undefined;
    // Elsewhere a histogram's count is preferred: a collector starts its counters with a made-up zero, and doubles their next step.
    const meshOwn = (name: string): Family | undefined =>
      stack.connections ? own.find(({ metric }) => metric === name) : undefined;
    const outcomes = meshOwn(stack.answers);
    return {
      calls: meshOwn(stack.calls) ?? ranked[0],
      timer: ranked.find(({ timer }) => timer),
      outcomes: outcomes ? { ...outcomes, failed: stack.failed } : ranked.find(({ failed }) => failed.length > 0),
    };
  });
  if (!http || !rpc) return [http ?? rpc].filter((choice) => choice !== undefined);
  // Without routes, the HTTP calls of a gRPC server cannot be told from its probes.
  if (!http.calls.routed && http.calls.calls < rpc.calls.calls) return [rpc];
  if (sameCalls(http.calls, rpc.calls)) return [http];
  return http.calls.calls >= rpc.calls.calls ? [http, rpc] : [rpc, http];
}

/** An HTTP server that carries the gRPC calls, or a gateway in the pod that passes each call on. */
function sameCalls(http: Family, rpc: Family): boolean {
  const carried = http.rows.some(({ labels }) =>
    Object.values(labels).some((value) => /^\/(\w+\.)+[A-Z]\w*\/[A-Z]\w*$/.test(value)),
  );
  return carried || (rpc.calls > 0 && Math.abs(http.calls / rpc.calls - 1) < 0.01);
}

function counterOf({ served, form }: Family, ...more: Matcher[]): Counter {
  const counter = narrowed(form === 'classic' ? part(served, '_count') : served, ...more);
  return form === 'native' ? { ...counter, native: true } : counter;
}

const loadOnly = ({ left }: Family): Matcher[] => [...left.probes, ...left.streams];

async function metersOf(
  explorer: Explorer,
  subject: Subject,
  chosen: Choice[],
): Promise<Found<RequestMeters> | undefined> {
  const counting = chosen.map((choice) => choice.calls);
  const calls = counting.map((family) => counterOf(family, ...loadOnly(family)));
  const evidence = await explorer.evidence(
    counting.map((family, index) => (family.rows.length > 0 ? calls[index]! : counterOf(family))),
  );
  const assessment = assess(evidence, subject.window, STACKS[subject.preset].flushPeriod);
  if (!assessment) return undefined;
  const origin = ['k8s_pod_name', 'pod', 'kubernetes_pod_name'].find((label) =>
    evidence.series.every(({ labels }) => labels[label]),
  );
  const meter: RequestMeters = {
    calls,
    place: counting[0]!.place,
    timers: chosen.flatMap(({ timer: family }) =>
      family
        ? { ...narrowed(family.served, ...loadOnly(family)), native: family.form === 'native', ...family.timer! }
        : [],
    ),
    // A request that fails early has no route either.
    outcomes: chosen.flatMap(({ outcomes: family }) =>
      family
        ? { ...counterOf(family, ...loadOnly(family).filter(({ value }) => value !== '')), failed: family.failed }
        : [],
    ),
    withProbes: counting.filter(({ left }) => left.probes.length > 0).map((family) => counterOf(family)),
    copies: { origin: origin ?? 'instance', copy: [...new Set(counting.flatMap(({ copy }) => copy))] },
    leftOut: [...new Set(counting.flatMap(({ left }) => left.names))],
    sampling: assessment.sampling,
    fault: assessment.fault,
  };
  return { meter, provisional: assessment.provisional };
}
