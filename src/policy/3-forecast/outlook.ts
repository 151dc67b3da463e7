/** From the record of one rate to the rates to plan for. */
import type { Seconds } from '../../api/duration.js';
import { highest } from '../peaks.js';
import { climb, predictedRoot, typicalError } from './predictor.js';
import type { Stream } from './stream.js';

/** Rates in calls a second. While a rate is unknown, all are its last good reading. */
export interface Outlook {
  readonly measured: number;
  /** The best guess for one horizon from now. */
  readonly predicted: number;
  /** With its trend but no margin, and never below the measured rate. */
  readonly expected: number;
  /** With headroom. Replicas are added when they would not meet the SLA at this rate. */
  readonly needed: number;
  /** They are then added for this rate, which is a little higher, so that the next rise need not add more. */
  readonly planned: number;
  /** The highest that has been needed within the scale-down delay. */
  readonly lately: number;
  /** That or the planned rate, whichever is higher. Replicas are kept for this rate. */
  readonly held: number;
  /** The rate of a recurring surge that is due, and is provided for in the rates above; otherwise 0. */
  readonly surge: number;
  /** For how long the rate has been unknown; undefined if it is known. */
  readonly unknownFor: Seconds | undefined;
}

/** What, beyond a rate's own record, decides the rates to plan for. */
export interface Allowance {
  readonly headroom: 'Auto' | number;
  /** For Auto headroom, in typical errors of the prediction. */
  readonly margin: number;
  /** A factor on the rates, above 1 while they are thought to understate the load. */
  readonly boost: number;
}

/** Shares of the rate, for Auto headroom. */
const LEAST_HEADROOM = 0.01;
/** When replicas are added, they are added for this much more, so that noise does not soon ask for another change. */
const STEP_AHEAD = { least: 0.02, errors: 0.2, most: 0.07 };
const LONGEST_CLIMB = 0.05;
/** No two surges are quite the same size. */
const SURGE_RESERVE = 0.05;
/** Planned rates are rounded up to a power of this, so that most decisions ask the solver nothing new. */
const GRID = Math.log(1.01);

export function outlookOf(stream: Stream, { headroom, margin, boost }: Allowance, now: Seconds): Outlook {
  const { rate: measured, predictor } = stream;
  if (!stream.known) return steadyAt(measured, now - stream.since);
  const root = predictedRoot(predictor, measured);
  const predicted = Math.max(0, root) ** 2;
  const peak = highest(stream.peaks, measured);
  if (headroom !== 'Auto') {
    const planned = measured * (1 + headroom) * boost;
    const held = Math.max(highest(stream.plans, planned), peak * (1 + headroom));
    return {
      measured,
      predicted,
      expected: measured * boost,
      needed: planned,
      planned,
      lately: held,
      held,
      surge: 0,
      unknownFor: undefined,
    };
  }
  const rootError = typicalError(predictor, measured);
  // A surge is never put down to noise: whatever the prediction, the measured rate is provided for.
  const upper = Math.max(0, root + margin * rootError) ** 2;
  const needed = Math.max(measured * (1 + LEAST_HEADROOM), upper) * boost;
  const error = measured > 0 ? (2 * rootError) / Math.sqrt(measured) : 0;
  const ahead = STEP_AHEAD.least + Math.min(STEP_AHEAD.errors * error, STEP_AHEAD.most);
  // A steady climb is met in long steps, each of which saves several small changes.
  const planned = onGrid(needed * (1 + ahead) * (1 + Math.min(climb(predictor), LONGEST_CLIMB)));
  const lately = Math.max(highest(stream.plans, needed), peak * (1 + LEAST_HEADROOM));
  const held = Math.max(lately, planned);
  const expected = Math.min(needed, Math.max(measured, predicted) * boost);
  return { measured, predicted, expected, needed, planned, lately, held, surge: 0, unknownFor: undefined };
}

function steadyAt(rate: number, unknownFor: Seconds): Outlook {
  return {
    measured: rate,
    predicted: rate,
    expected: rate,
    needed: rate,
    planned: rate,
    lately: rate,
    held: rate,
    surge: 0,
    unknownFor,
  };
}

/** Provides for a surge to `rate`, with a margin that makes it `upper`. */
export function withSurge(outlook: Outlook, rate: number, upper: number): Outlook {
  const { predicted, expected, needed, planned, lately, held } = outlook;
  if (outlook.unknownFor !== undefined || upper <= needed) return outlook;
  const ready = onGrid(upper * (1 + SURGE_RESERVE));
  return {
    ...outlook,
    predicted: Math.max(predicted, rate),
    expected: Math.max(expected, rate),
    needed: upper,
    planned: Math.max(planned, ready),
    lately: Math.max(lately, upper),
    held: Math.max(held, ready),
    surge: rate,
  };
}

function onGrid(rate: number): number {
  return Math.exp(Math.ceil(Math.log(rate) / GRID) * GRID);
}

export function scaled(outlook: Outlook, factor: number): Outlook {
  return {
    measured: outlook.measured * factor,
    predicted: outlook.predicted * factor,
    expected: outlook.expected * factor,
    needed: outlook.needed * factor,
    planned: outlook.planned * factor,
    lately: outlook.lately * factor,
    held: outlook.held * factor,
    surge: outlook.surge * factor,
    unknownFor: outlook.unknownFor,
  };
}
