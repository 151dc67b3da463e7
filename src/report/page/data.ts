/** What the report hands to its script, as JSON. Every series has one value a point. */
export interface PageData {
  /** The Unix time of the first point; null if the traffic has no dates. */
  start: number | null;
  secondsPerPoint: number;
  warmUpSeconds: number;
  scoredMinutes: number;
  slaMs: number;
  targetAttainment: number;
  rate: number[];
  /** The rate that tierscale had expected; null where it had no forecast. */
  forecast: (number | null)[];
  tiers: string[];
  policies: PagePolicy[];
}

export interface PagePolicy {
  name: string;
  cost: number;
  attainment: number;
  /** In the order of `tiers`. */
  replicas: number[][];
  /** Null where there were no requests. */
  responseMs: (number | null)[];
}
