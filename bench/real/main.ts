/** `npm run bench:real`: the built operator on services that were not written for it. See docs/benchmarks.md. */
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { TIERSCALE } from '../../testbed/cluster/operator.js';
import { compare } from './accuracy/compare.js';
import { measure, type Measurement } from './accuracy/measure.js';
import { Archive } from './archive.js';
import { report } from './report.js';
import { runScenario, type RunOptions } from './run.js';
import { SCENARIOS } from './scenarios.js';
import { Cluster } from './testbed/cluster.js';

const NAMES = [...SCENARIOS.map(({ name }) => name), 'accuracy'];

function existingFile(path: string): string {
  if (!existsSync(path)) throw new InvalidArgumentError('There is no such file.');
  return resolve(path);
}

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const command: Command = new Command('npm run bench:real --')
  .addArgument(new Argument('[scenarios...]', 'they run at the same time (default: all)').choices(NAMES))
  .option('--seed <n>', 'of the arrivals and their routing', wholeNumber, 1)
  .option('--save <folder>', "keep each scenario's manifest, statuses, Events, log, metrics and samples")
  .option('--cli <file>', 'dist/cli/main.js of the build to run', existingFile, TIERSCALE)
  .option(
    '--manifest <file>',
    "apply this in place of what init writes; it must have the scenario's name",
    existingFile,
  )
  .option('--measured <file>', 'accuracy: compare with a saved measurements.json, and measure nothing', existingFile)
  .parse();
const options = command.opts<RunOptions & { save?: string; measured?: string }>();
const names = command.args.length > 0 ? [...new Set(command.args)] : NAMES;
if (options.manifest && names.length > 1) command.error('error: --manifest is for one scenario');

let archives: Archive[];
try {
  archives = names.map((name) => new Archive(options.save, name));
} catch (error) {
  command.error(`error: --save: ${(error as Error).message}`);
}

let cluster: Promise<Cluster> | undefined;

async function tablesOf(name: string, archive: Archive): Promise<string> {
  const { cli, seed, measured } = options;
  const scenario = SCENARIOS.find((candidate) => candidate.name === name);
  if (scenario)
    return report(scenario, await runScenario(scenario, await (cluster ??= Cluster.start(cli)), archive, options));
  const measurements = measured
    ? (JSON.parse(readFileSync(measured, 'utf8')) as Measurement[])
    : await measure(archive, seed);
  return compare(measurements, cli, archive);
}

/** One scenario's failure leaves the others running. */
async function section(name: string, archive: Archive): Promise<string> {
  const text = await tablesOf(name, archive).catch((error: unknown) => {
    console.error(`${name} did not finish:`, error);
    process.exitCode = 1;
    return `## ${name}\n\nIt did not finish: ${String(error)}`;
  });
  archive.write('report.md', `${text}\n`);
  return text;
}

const sections = await Promise.all(names.map((name, index) => section(name, archives[index]!)));
// Exiting is what ends the servers.
process.stdout.write(`${sections.join('\n\n')}\n`, () => process.exit());
