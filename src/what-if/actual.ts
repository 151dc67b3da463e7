/** Whether what really ran can stand beside the simulated policies, and what to say of it. */
import { formatDuration, type Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import type { RecordedReplicas } from '../simulator/policies/actual.js';
import { meetsSla } from '../solver/model.js';
import { listed, share } from '../text/format.js';
import type { Recording } from '../traffic/recording.js';

/** A tier's count must be known for this share of the traffic's samples. */
const LEAST_COVERAGE = 0.9;

/** What was recorded beside the traffic, at the same steps. */
export interface Past {
  /** By tier. */
  replicas: RecordedReplicas[];
  /** The SLA's statistic. */
  responseTimes: readonly { time: Seconds; value: Seconds }[];
  /** Why some of it could not be read. */
  fault?: string;
}

export interface Actual {
  replicas?: RecordedReplicas[];
  /** The share of minutes in which the recorded response time met the SLA. */
  observedAttainment?: number;
  notes: string[];
}

export function actualOf(spec: Spec, { samples }: Recording, past: Past, isScaled: boolean): Actual {
  const leftOut = (why: string): string => `The replicas that really ran are left out: ${why}.`;
  if (isScaled) return { notes: [leftOut('they served the traffic as it was, not scaled')] };

  const unknown = spec.tiers.filter((_, index) => past.replicas[index]!.length < LEAST_COVERAGE * samples.length);
  const names = listed(unknown.map(({ name }) => name));
  const notes = unknown.length > 0 ? [leftOut(past.fault ?? `kube-state-metrics has no full record of ${names}`)] : [];
  const replicas = unknown.length > 0 ? undefined : past.replicas;
  if (past.responseTimes.length === 0) {
    if (replicas && past.fault) notes.push(`The recorded response time is left out: ${past.fault}.`);
    return { replicas, notes };
  }

  const met = past.responseTimes.filter(({ value }) => meetsSla(value, spec.sla.responseTime));
  const observedAttainment = met.length / past.responseTimes.length;
  const observed = `The recorded response time was within ${formatDuration(spec.sla.responseTime)} in ${share(observedAttainment)} of minutes.`;
  const check =
    ' The table has what the model gives for the same replicas: if the two are far apart, run "tierscale check".';
  return { replicas, observedAttainment, notes: [...notes, observed + (replicas ? check : '')] };
}
