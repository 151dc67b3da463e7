/** An incident, from its first sign to its end. */
import type { Seconds } from '../../api/duration.js';
import type { INCIDENT_REASONS } from '../../api/learned.js';

export type Cause = (typeof INCIDENT_REASONS)[number];

export interface Sign {
  readonly reason: Cause;
  readonly message: string;
}

/** It has the gravest of the latest signs. */
export interface Incident extends Sign {
  readonly since: Seconds;
  /** When a sign was last seen. */
  readonly lastSeen: Seconds;
  /** Since when the signs have been only such as could be a new normal; undefined while users are suffering. */
  readonly quietSince: Seconds | undefined;
}

export function withSign(incident: Incident | undefined, sign: Sign, quiet: boolean, now: Seconds): Incident {
  return {
    ...sign,
    since: Math.min(incident?.since ?? now, now),
    lastSeen: now,
    quietSince: quiet ? Math.min(incident?.quietSince ?? now, now) : undefined,
  };
}
