import { statSync } from 'node:fs';
import type { Seconds } from '../../api/duration.js';
import { PEAK_RATE_ANNOTATION } from '../../api/names.js';
import { writeReport } from '../../report/report.js';
import { CommandError, EXIT } from '../../text/error.js';
import { DAY, printable, quoted } from '../../text/format.js';
import { withProgress } from '../../text/progress.js';
import { parseRate } from '../../text/rate.js';
import { STANDARD_INPUT } from '../../text/read.js';
import { faultsError } from '../../text/yaml.js';
import { readExport } from '../../traffic/read.js';
import type { ExportOptions } from '../../traffic/notation.js';
import type { Recording } from '../../traffic/recording.js';
import type { Past } from '../../what-if/actual.js';
import { applicationOf } from '../../what-if/application.js';
import { readManifest, type Manifest, type ManifestOptions } from '../../what-if/manifest.js';
import type { PricePeriod } from '../../what-if/money.js';
import { simulate } from '../../what-if/simulation.js';
import { type OutputOptions } from '../options.js';
import type { SourceOptions } from '../source-options.js';
import { openSource } from '../sources.js';
import { readHistory } from './history.js';
import { describeSimulation, simulationJson } from './print.js';

export { verify } from '../../what-if/verify.js';

export interface SimulateOptions extends ManifestOptions, OutputOptions, ExportOptions, SourceOptions {
  trace?: string;
  since?: Seconds;
  namespace?: string;
  peakRate?: number;
  start?: Seconds;
  pricePer?: PricePeriod;
  report?: string;
}

/** Prints the comparison, writes the report, and returns the exit status. */
export async function runSimulate(options: SimulateOptions): Promise<number> {
  checkOptions(options);
  const manifest = await readManifest(options);
  const application = applicationOf(manifest);
  const peakRate = options.peakRate ?? annotatedPeak(manifest);
  const { recording, past } = await readTraffic(manifest, options);
  const settings = { peakRate, past, start: options.start, pricePeriod: options.pricePer };
  const simulation = withProgress((onProgress) => simulate(application, recording, { ...settings, onProgress }));

  console.log(options.output === 'json' ? simulationJson(simulation) : describeSimulation(simulation));
  if (options.report !== undefined) {
    await writeReport(options.report, simulation);
    console.error(`\nReport: ${printable(options.report)}`);
  }
  return simulation.reachable ? EXIT.done : EXIT.infeasible;
}

function checkOptions({ filename, trace, since, prometheusUrl, config, report, start }: SimulateOptions): void {
  const hasServer = (prometheusUrl ?? config) !== undefined;
  if (trace === undefined && !hasServer) {
    throw new CommandError('give the traffic to replay: --trace FILE.csv, or --prometheus-url URL --since 7d');
  }
  if (trace !== undefined && (hasServer || since !== undefined)) {
    throw new CommandError('--trace gives the traffic: leave out --prometheus-url, --config and --since');
  }
  if (trace === undefined && start !== undefined) {
    throw new CommandError("--start is for --trace: Prometheus's history has its own dates");
  }
  if (trace === STANDARD_INPUT && filename === STANDARD_INPUT) {
    throw new CommandError('only one of -f and --trace can be standard input');
  }
  const input = report && [filename, trace, config].find((path) => path && isSameFile(path, report));
  if (input) throw new CommandError(`--report would overwrite ${input}: name another file`);
}

function isSameFile(one: string, other: string): boolean {
  try {
    const [a, b] = [statSync(one, { bigint: true }), statSync(other, { bigint: true })];
    return a.isFile() && a.dev === b.dev && a.ino === b.ino;
  } catch {
    return false;
  }
}

function annotatedPeak({ resource, source }: Manifest): number | undefined {
  const text = resource.metadata.annotations?.[PEAK_RATE_ANNOTATION];
  if (text === undefined) return undefined;
  const rate = parseRate(text);
  if (rate) return rate;
  const message = `must be requests a second, above 0, such as "1500", not ${quoted(text)}`;
  throw faultsError(source, [{ path: ['metadata', 'annotations', PEAK_RATE_ANNOTATION], message }]);
}

async function readTraffic(
  { resource: { metadata, spec } }: Manifest,
  options: SimulateOptions,
): Promise<{ recording: Recording; past?: Past }> {
  if (options.trace !== undefined) return { recording: await readExport(options.trace, options) };
  const namespace = options.namespace ?? metadata.namespace ?? 'default';
  const source = await openSource(options, spec.source, namespace);
  return readHistory(source, { spec, namespace, since: options.since ?? 7 * DAY, now: Date.now() / 1000 });
}
