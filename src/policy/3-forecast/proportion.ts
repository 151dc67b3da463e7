/** From a nearly idle application, a tier's own background calls would be multiplied without limit. */
const MOST_GROWTH = 50;

/**
 * A tier's calls a second at `rate` requests a second: in the proportion that has been seen, as far as that can be
 * trusted, or else as declared.
 */
export function callsAt(rate: number, seen: { requests?: number; calls?: number }, declared: number): number {
  const { requests = 0, calls = 0 } = seen;
  if (requests === 0 || calls === 0) return rate * declared;
  // To three figures, so that most decisions ask the solver nothing new.
  const proportion = Number((calls / requests).toPrecision(3));
  return Math.min(rate * proportion, Math.max(rate * declared, MOST_GROWTH * calls));
}
