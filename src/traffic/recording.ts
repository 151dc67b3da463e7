/** Rates as a file or a server gave them, and how they become a trace to replay. */
import type { Seconds } from '../api/duration.js';
import type { Trace } from '../simulator/trace.js';
import { CommandError } from '../text/error.js';

export interface Sample {
  time: Seconds;
  /** User requests a second. */
  rate: number;
}

export interface Recording {
  /** How messages name where it came from. */
  source: string;
  /** Whether the times are Unix times, rather than times since some start. */
  dated: boolean;
  /** Whether dates that name no zone were taken as UTC. */
  zoneUnknown?: boolean;
  /** What the reader decided, which the user should know. */
  notes?: string[];
  /** In order of time, with no time twice. Where nothing is known, there is no sample. */
  samples: Sample[];
}

function stepsOf({ source, samples }: Recording): Float64Array {
  if (samples.length < 2) throw new CommandError(`${source} has only one rate, and a replay needs several minutes`);
  return Float64Array.from(samples.slice(1), ({ time }, index) => time - samples[index]!.time);
}

/** The median time between samples. */
export function usualStep(recording: Recording): Seconds {
  const steps = stepsOf(recording).sort();
  return steps[(steps.length - 1) >> 1]!;
}

/** The length of each stretch in which at least one usual step is missing. */
export function gapsIn(recording: Recording): Seconds[] {
  const step = usualStep(recording);
  return Array.from(stepsOf(recording), (each) => each - step).filter((missing) => missing >= step);
}

export function peakOf({ samples }: Recording): number {
  return samples.reduce((peak, { rate }) => Math.max(peak, rate), 0);
}

/** What was understood of the traffic, before any scaling. */
export interface Outline {
  source: string;
  span: Seconds;
  step: Seconds;
  meanRate: number;
  peakRate: number;
}

export function outlineOf(recording: Recording): Outline {
  const { source, samples } = recording;
  const step = usualStep(recording);
  const span = samples.at(-1)!.time - samples[0]!.time + step;
  const requests = samples.reduce(
    (sum, { time, rate }, index) => sum + rate * ((samples[index + 1]?.time ?? time + step) - time),
    0,
  );
  return { source, span, step, meanRate: requests / span, peakRate: peakOf(recording) };
}

/**
 * Each rate holds until the next sample, so a gap is never read as no load, and the last holds for one usual step.
 * With `peakRate`, all are multiplied so that the highest becomes that.
 */
export function traceOf(recording: Recording, peakRate?: number): Trace {
  const peak = peakOf(recording);
  if (peak === 0) throw new CommandError(`${recording.source} has no traffic: every rate is 0`);
  const factor = (peakRate ?? peak) / peak;
  const last = recording.samples.at(-1)!;
  // A trace's last row lasts as long as the one before it, which may be a gap.
  const samples = [...recording.samples, { ...last, time: last.time + usualStep(recording) / 2 }];
  const start = samples[0]!.time;
  return {
    times: Float64Array.from(samples, ({ time }) => Math.round((time - start) * 1e6) / 1e6),
    rates: Float64Array.from(samples, ({ rate }) => rate * factor),
  };
}
