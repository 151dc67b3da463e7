/** The parts of the spec on which what was learned rests. */
import type { Spec } from '../api/spec.js';

/** Each is a digest. One that is missing, as from an older status, is taken not to have changed. */
export interface Basis {
  readonly queries?: string | undefined;
  readonly model?: string | undefined;
  readonly sla?: string | undefined;
  /** The value of the annotation that last asked for everything to be forgotten. */
  readonly forget?: string | undefined;
}

/** A replay asks thousands of times about one spec. */
const bases = new WeakMap<Spec, Basis>();

export function basisOf(spec: Spec): Basis {
  let basis = bases.get(spec);
  if (!basis) {
    const { sla, metrics } = spec;
    const tiers = spec.tiers.toSorted((one, other) => Number(one.name > other.name) - Number(one.name < other.name));
    const ofTiers = tiers
      .map((tier) => [tier.arrivalRate, tier.metricsName, tier.metrics])
      .filter((parts) => parts.some(Boolean));
    basis = {
      queries: digest([spec.source, spec.arrivalRate, spec.observedResponseTime, spec.errorRatio, metrics, ofTiers]),
      model: digest([
        sla.percentile,
        sla.fixedDelay,
        tiers.map(({ serviceDemand, visits, waitTime, concurrency, calls }) => [
          serviceDemand,
          visits,
          waitTime,
          concurrency,
          calls,
        ]),
      ]),
      sla: digest([sla.responseTime, sla.percentile]),
    };
    bases.set(spec, basis);
  }
  return basis;
}

/** FNV-1a, since the policy imports nothing of Node's. */
function digest(parts: unknown[]): string {
  let hash = 0x811c9dc5;
  for (const character of JSON.stringify(parts)) hash = Math.imul(hash ^ character.codePointAt(0)!, 0x01000193);
  return (hash >>> 0).toString(16);
}
