/** A rough first look after a start, which says only whose turn should come first. Nothing is sized from it. */
import type { ValidAllocation } from '../../kube/allocation.js';
import { queriesFor } from '../../prometheus/queries.js';
import type { MetricsSource, Reading } from '../../prometheus/reading.js';

/**
 * For each resource, the largest factor by which a rate exceeds the one in its status; 0 if that is not known. A preset
 * is asked its usual queries, with no search for series, and all resources share the requests.
 */
export async function growthOf(source: MetricsSource, allocations: readonly ValidAllocation[]): Promise<number[]> {
  const joinable = new Set<string>();
  const rates = allocations.map(({ spec, namespace, status }) => {
    const { arrivalRate, tiers, remarks } = queriesFor(spec, namespace);
    const storedOf = (name: string): number | undefined => status.tiers?.find((one) => one.name === name)?.arrivalRate;
    return [
      { query: arrivalRate, stored: status.arrivalRate },
      ...spec.tiers.map(({ name }, index) => ({ query: tiers[index]!.arrivalRate, stored: storedOf(name) })),
    ].flatMap(({ query, stored }) => {
      if (query === undefined || stored === undefined) return [];
      if (remarks?.get(query)?.joinable) joinable.add(query);
      return { query, stored };
    });
  });
  const queries = [...new Set(rates.flat().map(({ query }) => query))];
  const readings = await source.query(queries, (query) => joinable.has(query));
  const valueOf = (reading: Reading): number => (reading.kind === 'sample' ? reading.value : 0);
  // One call a second is added, so that the probes of an idle tier do not look like a surge.
  return rates.map((some) =>
    Math.max(0, ...some.map(({ query, stored }) => valueOf(readings[queries.indexOf(query)]!) / (stored + 1))),
  );
}
