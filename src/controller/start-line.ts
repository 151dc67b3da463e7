/** Orders and paces the first reconciles after a start, each of which also searches for its series. */
import type { Seconds } from '../api/duration.js';
import type { ValidAllocation } from '../kube/allocation.js';
import type { MetricsSource } from '../prometheus/reading.js';
import { growthOf } from './1-observe/growth.js';
import type { Cancel, Clock } from './clock.js';
import type { Ports } from './ports.js';

const AT_ONCE = 32;

/** A reconcile that takes longer, as when its queries hang, no longer keeps the next one waiting. */
const PATIENCE: Seconds = 5;

/** Resources whose growth is asked for in one go. */
const PAGE = 100;
const NOTABLE_GROWTH = 1.1;

/** Starts one source's resources as fast as the servers answer, and first those whose load has grown most. */
export class StartLine {
  readonly #clock: Clock;
  readonly #start: (key: string) => void;
  readonly #waiting: Map<string, ValidAllocation>;
  /** The most grown is last. */
  readonly #grown: { key: string; growth: number }[] = [];
  readonly #started = new Map<string, Cancel>();

  constructor(clock: Clock, allocations: readonly ValidAllocation[], start: (key: string) => void) {
    this.#clock = clock;
    this.#start = start;
    this.#waiting = new Map(allocations.map((allocation) => [allocation.key, allocation]));
    this.#fill();
  }

  /** Finds the grown among those that are waiting. */
  async lookAhead(source: MetricsSource): Promise<void> {
    const unseen = [...this.#waiting.keys()];
    while (unseen.length > 0 && this.#waiting.size > 0) {
      // From the back, since those have longest to wait.
      const page = unseen.splice(-PAGE).flatMap((key) => this.#waiting.get(key) ?? []);
      for (const [index, growth] of (await growthOf(source, page)).entries()) {
        if (growth > NOTABLE_GROWTH) this.#grown.push({ key: page[index]!.key, growth });
      }
      this.#grown.sort((one, other) => one.growth - other.growth);
    }
  }

  /** The key has been reconciled, in its turn or not. */
  done(key: string): void {
    this.#waiting.delete(key);
    this.#started.get(key)?.();
    if (this.#started.delete(key)) this.#fill();
  }

  stop(): void {
    this.#waiting.clear();
    for (const cancel of this.#started.values()) cancel();
  }

  #fill(): void {
    while (this.#waiting.size > 0 && this.#started.size < AT_ONCE) {
      const key = this.#grown.pop()?.key ?? this.#waiting.keys().next().value!;
      if (!this.#waiting.delete(key)) continue;
      const cancel = this.#clock.after(PATIENCE, () => this.done(key));
      this.#started.set(key, cancel);
      this.#start(key);
    }
  }
}

/** A line for each source, so that a slow one delays no other's resources. An invalid resource asks nothing, and starts at once. */
export function startLines(ports: Ports, keys: readonly string[], start: (key: string) => void): StartLine[] {
  const { cluster, findSource, clock, log } = ports;
  const groups = new Map<MetricsSource, ValidAllocation[]>();
  for (const key of keys) {
    const allocation = cluster.allocation(key);
    if (allocation?.kind === 'valid') {
      const source = findSource(allocation.spec.source, allocation.namespace);
      if (!groups.get(source)?.push(allocation)) groups.set(source, [allocation]);
    } else start(key);
  }
  return [...groups].map(([source, allocations]) => {
    const line = new StartLine(clock, allocations, start);
    line.lookAhead(source).catch((error: unknown) => log.error({ err: error }, 'cannot look for grown resources'));
    return line;
  });
}
