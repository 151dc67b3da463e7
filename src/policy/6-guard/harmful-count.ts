import type { Bound, Case } from './guard.js';

/** A tier that more replicas have harmed gets only those known to be enough, and fewer than did harm until its load needs them. */
export function harmfulCount({ forecast, borrowing: { terms, memory } }: Case, index: number): Bound | undefined {
  const harmless = memory.ceilings[index];
  const good = terms.proven[index];
  if (!harmless || !good) return undefined;
  const enough = Math.min(Math.ceil(forecast.tiers[index]!.planned / good), harmless.count);
  const why = (): string =>
    `${harmless.count + 1} replicas made requests slower or fail, so it gets only those that its load is known to need`;
  return { heldBy: 'Undo', ceiling: Math.max(terms.home[index]!, enough), why, until: harmless.until };
}
