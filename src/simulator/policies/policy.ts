import type { Seconds } from '../../api/duration.js';
import type { Application } from '../application.js';

/** An autoscaler under test. It may keep state, so each replay needs a new one. */
export interface Policy {
  /** The time between its decisions. */
  readonly interval: Seconds;
  /** What it last expected of the user requests, if it forecasts them. `at` is counted from the start. */
  forecast?: { at: Seconds; rate: number };
  /** Reads the application's meters and scales its tiers. Only the clairvoyant may use `comingRate`. */
  act(application: Application, comingRate: number): void;
}
