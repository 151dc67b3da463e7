import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseDuration, type Seconds } from '../../api/duration.js';
import { formatInstant, parseInstant } from '../../api/instant.js';
import { DAY } from '../../text/format.js';
import { parseRate } from '../../text/rate.js';
import { DECIMAL_MARKS, TIME_FORMATS, VALUE_KINDS } from '../../traffic/notation.js';
import { PRICE_PERIODS } from '../../what-if/money.js';
import { examples, outputOption, withManifestOptions } from '../options.js';
import type { SimulateOptions } from '../simulate/run.js';
import { namespaceArgument, withSourceOptions } from '../source-options.js';

export function registerSimulate(program: Command): void {
  const command = withManifestOptions(program.command('simulate'))
    .summary('replay traffic under tierscale, an HPA and KEDA')
    .description(
      "Replay traffic, from a dashboard's export or from Prometheus, on a model of the application, and compare what " +
        'tierscale, an HPA and KEDA would have cost and how often each would have met the SLA. From Prometheus, ' +
        'it also compares with the replicas that really ran. Nothing is scaled.',
    )
    .option('--trace <file>', 'an export of user requests over time, as CSV or JSON, or - for standard input')
    .option('--since <duration>', 'how much history to ask Prometheus for (default: 7d)', sinceArgument)
    .option('-n, --namespace <name>', "the namespace for Prometheus, if not the manifest's", namespaceArgument)
    .option('--peak-rate <n>', 'scale the traffic so that its peak is this many requests a second', peakArgument)
    .option('--start <time>', 'when the trace starts, for schedules, such as 2027-11-26T00:00:00-05:00', startArgument)
    .addOption(
      new Option(
        '--price-per <period>',
        'the costs are prices for this long (default with podResources prices: hour)',
      ).choices(PRICE_PERIODS),
    )
    .option('--report <file>', 'also write charts, as one HTML page that needs no network')
    .addOption(outputOption())
    .optionsGroup('For an export that can be read in more than one way:')
    .option('--time-column <column>', 'the title of the times, or their position from 1')
    .option('--rate-column <column>', 'the title of the rates, or their position from 1')
    .option('--series <name>', 'read only the series with this name, or with this value of a label')
    .option('--sum', 'add up all the series')
    .addOption(new Option('--values <kind>', 'what each value counts').choices(VALUE_KINDS))
    .option(
      '--time-zone <zone>',
      'the zone of dates that name none, such as Europe/Berlin (default: UTC)',
      zoneArgument,
    )
    .addOption(
      new Option('--time-format <format>', 'the order of day and month, or the unit of a count').choices(TIME_FORMATS),
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(DECIMAL_MARKS));
  withSourceOptions(command)
    .addHelpText(
      'after',
      examples({
        'Last week, with charts':
          'tierscale simulate -f shop.yaml --prometheus-url http://localhost:9090 --since 7d --report shop.html',
        'An export from Grafana': 'tierscale simulate -f shop.yaml --trace requests.csv',
        'The same shape of day, with a peak of 5,000 requests a second':
          'tierscale simulate -f shop.yaml --trace requests.csv --peak-rate 5000 -o json',
      }),
    )
    .action(async (options: SimulateOptions) => {
      const { runSimulate } = await import('../simulate/run.js');
      process.exitCode = await runSimulate(options);
    });
}

function peakArgument(text: string): number {
  const rate = parseRate(text);
  if (!rate) throw new InvalidArgumentError('Give requests a second, above 0 and up to 1e12, such as 1500.');
  return rate;
}

function startArgument(text: string): Seconds {
  const day = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1];
  const start = parseInstant(text);
  // Date.parse rolls 30 February over into March.
  if (day && start !== undefined && formatInstant(parseInstant(day)!).startsWith(day)) return start;
  throw new InvalidArgumentError('Give a date, or a time with its offset, such as 2027-11-26T00:00:00-05:00.');
}

function zoneArgument(text: string): string {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
  } catch {
    throw new InvalidArgumentError('Give an IANA time zone, such as Europe/Berlin or UTC.');
  }
}

/** A Go-style duration that may begin with weeks and days, as in PromQL. */
function sinceArgument(text: string): Seconds {
  const [, weeks = '0', days = '0', rest] = /^(?:(\d+)w)?(?:(\d+(?:\.\d+)?)d)?(.*)$/s.exec(text)!;
  const since = (Number(weeks) * 7 + Number(days)) * DAY + (parseDuration(rest || '0') ?? NaN);
  if (since >= 300 && since <= 400 * DAY) return since;
  throw new InvalidArgumentError('Give a duration from 5m to 400d, such as 7d or 36h.');
}
