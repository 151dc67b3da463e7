/** `--sweep`: a list or a range of rates or of SLAs. */
import { parseDuration } from '../api/duration.js';
import { CommandError } from '../text/error.js';
import { quoted } from '../text/format.js';
import { parseRate } from '../text/rate.js';
import type { KnownSpec } from './application.js';
import { planFor, type Plan } from './plan.js';

const DEFAULT_STEPS = 10;
const MAX_POINTS = 1000;
const FORMS = 'write rate=100..1000, rate=100..1000:50, sla=100ms..200ms:25ms or sla=100ms,150ms';

export interface Sweep {
  over: 'rate' | 'sla';
  values: number[];
}

export function parseSweep(text: string): Sweep {
  const [, over, points] = /^(rate|sla)=(.+)$/.exec(text) ?? [];
  if (over !== 'rate' && over !== 'sla') throw new CommandError(`--sweep ${quoted(text)} is not a sweep: ${FORMS}`);
  const read = (item: string): number => {
    const value = over === 'rate' ? parseRate(item) : parseDuration(item.trim()) || undefined;
    if (value !== undefined) return value;
    const wanted = over === 'rate' ? 'a rate' : 'a duration above 0 with a unit';
    throw new CommandError(`--sweep: ${quoted(item)} is not ${wanted}: ${FORMS}`);
  };
  const [, from, to, step] = /^(.+?)\.\.(.+?)(?::(.+))?$/.exec(points!) ?? [];
  if (from === undefined) return { over, values: points!.split(',').map(read) };
  return { over, values: range(read(from), read(to!), step === undefined ? undefined : read(step)) };
}

/** A plan for each value. A sweep over SLAs holds the rate, and one over rates holds the manifest's SLA. */
export function plansFor(spec: KnownSpec, { over, values }: Sweep, rate: number): Plan[] {
  return values.map((value) =>
    over === 'rate' ? planFor(spec, value) : planFor({ ...spec, sla: { ...spec.sla, responseTime: value } }, rate),
  );
}

/** Both ends are always in the range, even if the last step is a short one. */
function range(from: number, to: number, step: number = roundStep((to - from) / DEFAULT_STEPS)): number[] {
  if (to <= from) throw new CommandError('--sweep: a range goes from the lower value to the higher one');
  const steps = Math.ceil((to - from) / step - 1e-9);
  if (steps >= MAX_POINTS) throw new CommandError(`--sweep has more than ${MAX_POINTS} points: take a larger step`);
  return [...Array.from({ length: steps }, (_, index) => Number((from + index * step).toPrecision(12))), to];
}

/** The smallest of 1, 2, 5, 10, 20 and so on that is at least `step`. */
function roundStep(step: number): number {
  const decade = 10 ** Math.floor(Math.log10(step));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= step * (1 - 1e-9)) ?? 10);
}
