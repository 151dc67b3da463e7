/** A made-up past, which a real store is filled with, so that no test waits for samples. */
import { appendFileSync, closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LOOPBACK } from '../loopback.js';
import { binary, Daemon, execute, removeFolder, scratchFolder } from './process.js';
import { Prometheus } from './prometheus.js';
import { eventually } from './wait.js';

export type Labels = Record<string, string>;

export interface Timing {
  /** Seconds between samples. Default: 15. */
  interval?: number;
  /** Seconds before the end at which the first and the last sample may lie. Default: 900 and 0. */
  from?: number;
  until?: number;
}

export interface Store {
  url: string;
  stop(): Promise<void>;
}

export const STORES = ['Prometheus 2', 'Prometheus 3', 'VictoriaMetrics'] as const;

/** The samples of a /metrics page. */
export function parsePage(page: string): { name: string; labels: Labels; value: number }[] {
  return [...page.matchAll(/^([a-zA-Z_:][\w:]*)(?:\{(.*)\})? (\S+)$/gm)].map(([, name, labels = '', value]) => ({
    name: name!,
    labels: Object.fromEntries(
      [...labels.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/g)].map(([, key, text]) => [key, JSON.parse(`"${text}"`)]),
    ),
    value: Number(value),
  }));
}

export class Past {
  /** The instant at which the tests look, in whole seconds. */
  readonly end: number;
  /** Values are newest first. */
  readonly #series: { name: string; until: number; interval: number; values: number[] }[] = [];

  constructor(end: number = Math.floor(Date.now() / 1000) - 300) {
    this.end = end;
  }

  /** `valueAt` takes the seconds since the first sample. Samples lie off the whole second, as real ones do. */
  add(metric: string, labels: Labels, valueAt: (elapsed: number) => number, timing: Timing = {}): void {
    const { interval = 15, from = 900, until = 0 } = timing;
    const values = [];
    for (let before = until; before <= from; before += interval) values.push(valueAt(from - before));
    const pairs = Object.entries(labels).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
    this.#series.push({ name: `${metric}{${pairs.join(',')}}`, until, interval, values });
  }

  /** A counter that has long grown steadily. */
  counter(metric: string, labels: Labels, rate: number, timing?: Timing): void {
    this.add(metric, labels, (elapsed) => rate * (elapsed + 1000), timing);
  }

  /** Calls that each take `time`, in the histogram's unit. */
  timer(metric: string, labels: Labels, rate: number, time: number, timing?: Timing): void {
    this.counter(`${metric}_count`, labels, rate, timing);
    this.counter(`${metric}_sum`, labels, rate * time, timing);
  }

  /** A pod that serves again and again what the page shows, once in each `period`. */
  replay(page: string, target: Labels, period: number, timing?: Timing): void {
    for (const { name, labels, value } of parsePage(page)) {
      const clashing = Object.keys(target).filter((key) => key in labels);
      const all = {
        ...labels,
        ...Object.fromEntries(clashing.map((key) => [`exported_${key}`, labels[key]!])),
        ...target,
      };
      if (/_(total|count|sum|bucket)$/.test(name)) this.counter(name, all, value / period, timing);
      else this.add(name, all, () => value, timing);
    }
  }

  /** A data folder for Prometheus: a new one, or the one given with these series added. */
  async blocks(data: string = join(scratchFolder(), 'data')): Promise<string> {
    const file = join(scratchFolder(), 'past.txt');
    const opened = openSync(file, 'w');
    for (const lines of this.#lines((time) => time.toFixed(3))) appendFileSync(opened, lines);
    appendFileSync(opened, '# EOF\n');
    closeSync(opened);
    const args = ['tsdb', 'create-blocks-from', 'openmetrics', file, data];
    // Weeks would otherwise be read again for each block of two hours.
    const { status, stderr } = await execute(binary('promtool'), [...args, '--max-block-duration=162h']);
    if (status !== 0) throw new Error(`promtool: ${stderr}`);
    rmSync(file);
    return data;
  }

  async serve(store: (typeof STORES)[number] = 'Prometheus 2'): Promise<Store> {
    if (store !== 'VictoriaMetrics') {
      return Prometheus.start({
        storage: await this.blocks(),
        program: store === 'Prometheus 3' ? 'prometheus3' : 'prometheus',
      });
    }
    const [port, folder] = [await freePort(), scratchFolder()];
    const url = `http://${LOOPBACK}:${port}`;
    const args = [`-httpListenAddr=${LOOPBACK}:${port}`, `-storageDataPath=${folder}`];
    const daemon = new Daemon(binary('victoria-metrics'), args, async () => (await fetch(`${url}/health`)).ok);
    await daemon.start();
    const body = [...this.#lines((time) => String(Math.round(time * 1000)))].join('');
    await fetch(`${url}/api/v1/import/prometheus`, { method: 'POST', body });
    await eventually(async () => {
      await fetch(`${url}/internal/force_flush`);
      const { data } = (await (await fetch(`${url}/api/v1/series/count`)).json()) as { data: number[] };
      return data[0]! >= this.#series.length;
    });
    await fetch(`${url}/internal/force_flush`);
    return { url, stop: () => daemon.stop().then(() => removeFolder(folder)) };
  }

  /** Those of one series at a time, since a large fleet's do not fit in a string. */
  *#lines(stamp: (time: number) => string): Generator<string> {
    for (const { name, until, interval, values } of this.#series) {
      const lines = values.map(
        (value, back) => `${name} ${value} ${stamp(this.end - until - back * interval - 0.137)}\n`,
      );
      yield lines.toReversed().join('');
    }
  }
}
