import { readdirSync, readFileSync } from 'node:fs';
import type { Seconds } from '../../../src/api/duration.js';

/** The CPU time of a process and its descendants, from Linux's /proc. A thread that has ended keeps its last reading. */
export class CpuMeter {
  readonly #nanoseconds = new Map<string, number>();

  read(pid: number): Seconds {
    this.#visit(String(pid));
    return [...this.#nanoseconds.values()].reduce((sum, time) => sum + time, 0) / 1e9;
  }

  #visit(pid: string): void {
    for (const thread of unlessEnded(() => readdirSync(`/proc/${pid}/task`))) {
      const fields = (file: string): string[] =>
        unlessEnded(() => readFileSync(`/proc/${pid}/task/${thread}/${file}`, 'utf8').match(/\d+/g) ?? []);
      const [running] = fields('schedstat');
      if (running) this.#nanoseconds.set(thread, Number(running));
      if (thread === pid) for (const child of fields('children')) this.#visit(child);
    }
  }
}

function unlessEnded(read: () => string[]): string[] {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code!)) return [];
    throw error;
  }
}
