/** What the operator and the servers use. */
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { get, type IncomingMessage } from 'node:http';
import type { Seconds } from '../../src/api/duration.js';
import type { Operator } from '../../testbed/cluster/operator.js';
import type { Prometheus } from '../../testbed/cluster/prometheus.js';
import { LOOPBACK } from '../../testbed/loopback.js';

export interface Reading {
  time: Seconds;
  /** The operator's series that are not about one resource. */
  series: Map<string, number>;
  /** Resources that are `Ready`. */
  ready: number;
  /** CPU time so far, by process. */
  cpu: Record<string, Seconds>;
}

/** Scrapes the whole of /metrics, as Prometheus would. */
export async function read(operator: Operator, pids: Record<string, number>): Promise<Reading> {
  const cpu = Object.fromEntries(Object.entries(pids).map(([name, pid]) => [name, cpuTime(pid)]));
  const reading: Reading = { time: performance.now() / 1000, series: new Map(), ready: 0, cpu };
  const input = await new Promise<IncomingMessage>((resolve, reject) => {
    get(`http://${LOOPBACK}:${operator.port}/metrics`, resolve).on('error', reject);
  });
  await new Promise((done) => {
    createInterface({ input })
      .on('line', (line) => {
        const space = line.lastIndexOf(' ');
        if (line.includes('{namespace=')) reading.ready += Number(line.includes('type="Ready",status="True"'));
        else if (/^\w/.test(line)) reading.series.set(line.slice(0, space), Number(line.slice(space)));
      })
      .on('close', done);
  });
  return reading;
}

/** Range queries since it started, by its own count. */
export async function rangesAsked({ url }: Prometheus): Promise<number> {
  const page = await (await fetch(`${url}/metrics`)).text();
  const counts = page.matchAll(/^prometheus_http_requests_total\{.*query_range.*\} (\S+)$/gm);
  return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
}

/** Linux counts it in hundredths of a second. */
function cpuTime(pid: number): Seconds {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** In bytes, since the process began. */
export function mostResident(pid: number): number {
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]);
}

export function total({ series }: Reading, prefix: string): number {
  return [...series].reduce((sum, [name, value]) => (name.startsWith(prefix) ? sum + value : sum), 0);
}

export function perSecond(before: Reading, after: Reading, prefix: string): number {
  return (total(after, prefix) - total(before, prefix)) / (after.time - before.time);
}

export function cores(before: Reading, after: Reading, process: string): number {
  return (after.cpu[process]! - before.cpu[process]!) / (after.time - before.time);
}

/** The bound of the histogram's bucket that holds the 99th percentile. */
export function p99Bound(before: Reading, after: Reading, histogram: string): Seconds {
  const gained = (name: string): number => after.series.get(name)! - before.series.get(name)!;
  const buckets = [...after.series.keys()].filter((name) => name.startsWith(`${histogram}_bucket`));
  const bucket = buckets.find((name) => gained(name) >= 0.99 * gained(`${histogram}_count`))!;
  return Number(/le="(.*)"/.exec(bucket)![1]!.replace('+Inf', 'Infinity'));
}
