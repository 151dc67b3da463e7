/** `npm run bench:exports`: how the time and the memory that reading an export takes grow with its size. */
import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { removeFolder, scratchFolder } from '../../testbed/cluster/process.js';
import { markdownTable } from '../markdown.js';
import { median } from '../statistics.js';
import type { Usage } from './read-one.js';

const WEEK = 7 * 24 * 60;
/** The first week holds the night on which Europe's clocks go back. */
const START = Date.UTC(2026, 9, 21) / 1000;
const PODS = ['a', 'b', 'c'];

const timeOf = (minute: number): number => START + 60 * minute;
const rateOf = (minute: number): number => Math.round(500 + 300 * Math.sin(minute / 229));
const iso = (minute: number): string => new Date(timeOf(minute) * 1000).toISOString();
const berlin = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Berlin', dateStyle: 'short', timeStyle: 'medium' });

const KINDS: Record<string, (minutes: number[]) => string[]> = {
  'One series': (minutes) => ['time,rate', ...minutes.map((minute) => `${iso(minute)},${rateOf(minute)}`)],
  'A row for each of three pods': (minutes) => [
    'Time,pod,Value',
    ...minutes.flatMap((minute) => PODS.map((pod) => `${iso(minute)},${pod},${rateOf(minute)}`)),
  ],
  'A counter in local time': (minutes) => [
    'Time,requests_total',
    ...minutes.map((minute) => `${berlin.format(timeOf(minute) * 1000)},${1000 * minute + rateOf(minute)}`),
  ],
  "Prometheus's JSON, three pods": (minutes) => {
    const values = minutes.map((minute) => [timeOf(minute), String(rateOf(minute))]);
    return [JSON.stringify({ data: { result: PODS.map((pod) => ({ metric: { pod }, values })) } })];
  },
};

const folder = scratchFolder();

/** The median of three processes, each of which reads the file once. */
function usageFor(lines: (minutes: number[]) => string[], length: number): Usage & { bytes: number } {
  const file = join(folder, 'export');
  writeFileSync(file, lines(Array.from({ length }, (_, minute) => minute)).join('\n'));
  const args = ['--import', 'tsx', fileURLToPath(new URL('read-one.ts', import.meta.url)), file];
  const runs = [1, 2, 3].map(() => JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Usage);
  return {
    bytes: statSync(file).size,
    seconds: median(runs.map(({ seconds }) => seconds)),
    mebibytes: median(runs.map(({ mebibytes }) => mebibytes)),
  };
}

const rows = Object.entries(KINDS).map(([kind, lines]) => {
  const [small, large] = [usageFor(lines, WEEK), usageFor(lines, 10 * WEEK)];
  const growth = (figure: keyof Usage, decimals: number): string =>
    `${small[figure].toFixed(decimals)} → ${large[figure].toFixed(decimals)} (${(large[figure] / small[figure]).toFixed(1)}×)`;
  return [kind, (large.bytes / 2 ** 20).toFixed(1), growth('seconds', 2), growth('mebibytes', 0)];
});
removeFolder(folder);
console.log(markdownTable(['Export', 'MiB for ten weeks', 'CPU seconds: one week → ten', 'Added memory, MiB'], rows));
