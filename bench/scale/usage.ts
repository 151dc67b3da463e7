/** What the operator used between two readings of its /metrics. */
import type { Seconds } from '../../src/api/duration.js';
import type { Operator } from '../../testbed/cluster/operator.js';

export interface Reading {
  time: Seconds;
  series: Map<string, number>;
}

export async function read(operator: Operator): Promise<Reading> {
  const all = await operator.metrics();
  return {
    time: performance.now() / 1000,
    series: new Map([...all].filter(([name]) => !name.includes('name="shop-'))),
  };
}

export function total({ series }: Reading, prefix: string): number {
  return [...series].reduce((sum, [name, value]) => (name.startsWith(prefix) ? sum + value : sum), 0);
}

export function perSecond(before: Reading, after: Reading, prefix: string): number {
  return (total(after, prefix) - total(before, prefix)) / (after.time - before.time);
}

/** The bound of the histogram's bucket that holds the 99th percentile. */
export function p99Bound(before: Reading, after: Reading, histogram: string): Seconds {
  const gained = (name: string): number => after.series.get(name)! - before.series.get(name)!;
  const buckets = [...after.series.keys()].filter((name) => name.startsWith(`${histogram}_bucket`));
  const bucket = buckets.find((name) => gained(name) >= 0.99 * gained(`${histogram}_count`))!;
  return Number(/le="(.*)"/.exec(bucket)![1]!.replace('+Inf', 'Infinity'));
}
