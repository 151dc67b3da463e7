/** Which of an export's series are the user requests: one of them, or all of them together. */
import { CommandError } from '../text/error.js';
import { listed, quoted } from '../text/format.js';
import type { ExportOptions } from './notation.js';
import type { Series } from './series.js';

/** Labels that share out one service's requests, so that no request is in two series. */
const SHARING_LABEL =
  /^(.*[._ ])?(pod|instance|node|host|hostname|replica|zone|az|availabilityzone|region|code|status|statuscode|outcome|exception|method|verb|path|route|handler|uri|url|endpoint|resource|version)([._ ]?(name|id|class))?$/i;
/** Labels that name what was measured. */
const NAMING_LABEL =
  /^(.*[._ ])?(series|metric|legend|name|__name__|query|group|service|app|job|workload|deployment|le|quantile)$/i;

const STATUS = String.raw`(HTTP ?)?[1-5](\d\d|xx)`;
const METHOD = 'GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS';
const ADDRESS = String.raw`\d+(\.\d+){3}(:\d+)?`;
const PLACE = String.raw`pod[-_ ]\w+|[a-z]{2}-[a-z]+-\d[a-z]?`;
const SHARING_LEGEND = new RegExp(
  String.raw`^((${STATUS}|${METHOD}|${ADDRESS}|${PLACE}|/\S*(?!\S))([\s,:|-]+|$))+$`,
  'i',
);
/** What Kubernetes adds to a workload's name. */
const POD_SUFFIX = /-((?:[bcdfghj-np-tv-xz0-9]{5,10}-)[a-z0-9]{5}|[bcdfghj-np-tv-xz0-9]{5}|\d+)$/;
const TOTAL = /^((grand )?total|sum|all)$/i;

/** Whether a column with this title tells series apart, even if it holds numbers. */
export function isLabel(title: string): boolean {
  return SHARING_LABEL.test(title) || NAMING_LABEL.test(title);
}

export function chooseSeries(
  file: string,
  all: Series[],
  { series: wanted, sum }: ExportOptions,
): { series: Series[]; notes: string[] } {
  const series = wanted === undefined ? all : all.filter((each) => isCalled(each, wanted));
  const names = (some: Series[]): string => listed(some.map(({ name }) => name));
  if (all.length === 0) throw new CommandError(`${file} has no values`);
  if (series.length === 0) throw new CommandError(`${file} has no series ${quoted(wanted!)}, only ${names(all)}`);
  if (series.length === 1) return { series, notes: [] };

  const totals = series.filter(({ labels }) => Object.values(labels).some((value) => TOTAL.test(value)));
  const parts = series.filter((each) => !totals.includes(each));
  if (!sum && totals.length === 1 && (areShares(parts) || addUpTo(parts, totals[0]!))) {
    return { series: totals, notes: [`Only ${names(totals)} is read, since the other series are parts of it.`] };
  }
  if (sum || (totals.length === 0 && areShares(series))) {
    return { series, notes: [`The traffic is the sum of ${series.length} series: ${names(series)}.`] };
  }
  const fix = 'add them up with --sum, or choose with --series NAME or --rate-column';
  throw new CommandError(`${file} has ${series.length} series (${names(series)}): ${fix}`);
}

function isCalled({ name, labels }: Series, wanted: string): boolean {
  const answersTo = ([key, value]: [string, string]): boolean =>
    [value, `${key}=${value}`, workloadOf(value)].includes(wanted);
  return name === wanted || Object.entries(labels).some(answersTo);
}

function workloadOf(pod: string): string | undefined {
  return POD_SUFFIX.test(pod) ? pod.replace(POD_SUFFIX, '') : undefined;
}

/** Whether the series differ only in ways that share out one service's requests. */
function areShares(series: Series[]): boolean {
  if (new Set(series.map(({ name }) => name)).size < series.length) return false;
  const keys = new Set(series.flatMap(({ labels }) => Object.keys(labels)));
  return [...keys].every((key) => {
    const values = [...new Set(series.map(({ labels }) => labels[key] ?? ''))];
    const workloads = new Set(values.map(workloadOf));
    if (values.length === 1) return series.length > 1 || key !== 'legend' || SHARING_LEGEND.test(values[0]!);
    // Pods of two workloads may each have served the same request.
    if (SHARING_LABEL.test(key)) return !/pod/i.test(key) || workloads.size === 1;
    if (key !== 'legend') return false;
    return values.every((value) => SHARING_LEGEND.test(value)) || (workloads.size === 1 && !workloads.has(undefined));
  });
}

function addUpTo(parts: Series[], total: Series): boolean {
  const sum = (series: Series[]): number =>
    series.reduce((all, { points }) => points.reduce((some, { value }) => some + value, all), 0);
  return Math.abs(sum(parts) / sum([total]) - 1) < 0.01;
}
