/** How badly the users are faring, and whether replicas could have to do with it. */
import type { Seconds } from '../../api/duration.js';
import { FAR_OVER, shows, type Judgement } from '../1-judge/judge.js';
import { isMore, NOTICEABLE } from '../1-judge/overload.js';
import type { Situation } from '../4-solve/situation.js';

export interface Harm {
  readonly time: Seconds;
  readonly errors: number;
  /** Served a second. Behind a full tier, they rise and fall with its pods. */
  readonly requests: number;
}

/** A smaller change in the share that fail could be noise. */
const LEAST_ERRORS = 0.01;

export function harmOf({ reading: { time = 0, errors = 0, requests = 0 } }: Judgement): Harm {
  return { time, errors, requests };
}

/** Above zero if `one` is clearly the better, and below if `other` is. In a backlog the requests served count first, then errors, then time. */
export function compare(
  one: Harm,
  other: Harm,
  { spec, judgement, estimate, tuning: { lessHarm } }: Situation,
): number {
  const sla = spec.sla.responseTime;
  const by = (isBetter: (a: Harm, b: Harm) => boolean): number =>
    Number(isBetter(one, other)) - Number(isBetter(other, one));
  return (
    by((a, b) => b.time > FAR_OVER * sla && isMore(a.requests, b.requests, judgement.reading)) ||
    by((a, b) => a.errors < lessHarm * b.errors - LEAST_ERRORS) ||
    by((a, b) => a.time * (1 + 2 * estimate.scatter) - sla < lessHarm * (b.time - sla) && a.time < b.time)
  );
}

/** Errors that come with quick answers are calls failing early, which no replica fixes. */
export function mayLackCapacity(judgement: Judgement): boolean {
  const { reading, health } = judgement;
  if (shows(judgement, 'Saturated')) return true;
  if (shows(judgement, 'SLAMissed')) return reading.enough;
  const busier = !judgement.doubt && isMore(reading.requests ?? 0, health.requests?.mean ?? Infinity, reading);
  const slower = (reading.time ?? 0) > NOTICEABLE * (health.time ?? Infinity);
  return shows(judgement, 'ErrorsHigh') && !shows(judgement, 'CPUCollapsed') && (busier || slower);
}

/** While the time is falling this fast, the window still shows what is already over. */
export function isRecovering({ reading: { time = 0, timeBefore = 0, span }, elapsed }: Judgement): boolean {
  return time * Math.SQRT2 ** (elapsed / span) < timeBefore;
}
