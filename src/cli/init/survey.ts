/** Measures a running application through Prometheus. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { PRESETS } from '../../api/names.js';
import type { Preset } from '../../api/spec.js';
import { findCpu } from '../../prometheus/discovery/cpu.js';
import { Explorer, SourceFault } from '../../prometheus/discovery/explorer.js';
import { findRequests } from '../../prometheus/discovery/requests.js';
import { usualCpu, usualRequests } from '../../prometheus/presets/meters.js';
import { cpuUsage, RequestQueries } from '../../prometheus/presets/preset.js';
import { DEFAULT_SETTINGS, type Subject } from '../../prometheus/presets/settings.js';
import type { MetricsSource } from '../../prometheus/reading.js';
import { CommandError, EXIT } from '../exit.js';
import { printable } from '../output/format.js';
import type { Found } from './workloads.js';

export interface SurveyRequest {
  namespace: string;
  /** The entry point first. */
  workloads: Found[];
  window: Seconds;
  preset?: Preset;
  percentile?: number;
}

/** A figure is undefined where Prometheus has no data for it. */
export interface Survey extends SurveyRequest {
  preset: Preset;
  responseTime: Seconds | undefined;
  tiers: (Found & { callRate: number | undefined; usedCores: number | undefined })[];
}

export async function survey(source: MetricsSource, request: SurveyRequest): Promise<Survey> {
  const { namespace, workloads, window, percentile } = request;
  const explorer = new Explorer(source);
  const subjectOf = ({ ref }: Found, preset: Preset): Subject => ({
    ...DEFAULT_SETTINGS,
    namespace,
    targetRef: ref,
    preset,
    window,
  });
  const unless = (error: unknown): undefined => {
    if (!(error instanceof SourceFault)) throw error;
  };
  const queriesOf = async (subject: Subject): Promise<RequestQueries> => {
    const meter = (await findRequests(explorer, subject).catch(unless))?.meter;
    return new RequestQueries(typeof meter === 'object' ? meter : usualRequests(subject), window);
  };

  const presets = request.preset ? [request.preset] : PRESETS;
  const probes = await Promise.all(
    presets.map(async (preset) => (await queriesOf(subjectOf(workloads[0]!, preset))).callRate()),
  );
  const entryRates = await ask(source, probes);
  const preset = presets.find((_, index) => entryRates[index]);
  if (!preset) {
    const tried = presets.map((name, index) => `\n  ${name}: ${entryRates[index] ?? 'no data'} from ${probes[index]}`);
    const cure = 'Send it some traffic, widen --window, or write the queries by hand as in examples/shop.yaml';
    const found = `Prometheus shows no requests to ${workloads[0]!.ref.name} in the last ${formatDuration(window)}`;
    throw new CommandError(`${found}. ${cure}.${tried.join('')}`, EXIT.failed);
  }

  const subjects = workloads.map((found) => subjectOf(found, preset));
  const queries = await Promise.all(subjects.map(queriesOf));
  const cpus = await Promise.all(
    subjects.map(async (subject) => (await findCpu(explorer, subject).catch(unless))?.meter ?? usualCpu(subject)),
  );
  const time = percentile === undefined ? queries[0]!.meanTime() : queries[0]!.percentileTime(percentile, 0);
  const [[responseTime], callRates, usedCores] = await Promise.all([
    ask(source, time ? [time] : []),
    ask(
      source,
      queries.map((one) => one.callRate()),
    ),
    ask(
      source,
      cpus.map((meter) => cpuUsage(meter, window)),
    ),
  ]);
  const tiers = workloads.map((found, index) => ({
    ...found,
    callRate: callRates[index],
    usedCores: usedCores[index],
  }));
  return { ...request, preset, responseTime, tiers };
}

async function ask(source: MetricsSource, queries: string[]): Promise<(number | undefined)[]> {
  return (await source.query(queries)).map((reading) => {
    if (reading.kind === 'sample') return reading.value;
    if (reading.reason === 'NoData' || reading.reason === 'NotANumber') return undefined;
    throw new CommandError(`cannot ask Prometheus: ${reading.reason}: ${printable(reading.message)}`, EXIT.failed);
  });
}
