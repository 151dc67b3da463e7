/** Counts the last day's minutes within the SLA. Minutes with no observed time are left out. */
import type { Seconds } from '../../api/duration.js';

export interface Attainment {
  /** Of the last minute that was counted. */
  readonly time: Seconds;
  /** By hour of the clock, oldest first. The last hour is that of `time`. */
  readonly met: readonly number[];
  readonly missed: readonly number[];
}

const MINUTE: Seconds = 60;
const HOUR: Seconds = 3600;
const HOURS = 24;

/** `met` is undefined if the time is not known. Each minute of the clock is judged by its first reading. */
export function withMinute(
  record: Attainment | undefined,
  met: boolean | undefined,
  now: Seconds,
): Attainment | undefined {
  if (!record) return met === undefined ? undefined : { time: now, met: [Number(met)], missed: [Number(!met)] };
  const passed = (unit: Seconds): number => Math.floor(now / unit) - Math.floor(record.time / unit);
  if (passed(met === undefined ? HOUR : MINUTE) <= 0) return record;
  const added = (hours: readonly number[], counts: boolean): number[] => {
    const all = [...hours, ...Array<number>(Math.min(passed(HOUR), HOURS)).fill(0)].slice(-HOURS);
    return all.with(-1, all.at(-1)! + Number(counts));
  };
  return { time: now, met: added(record.met, met === true), missed: added(record.missed, met === false) };
}

export function shareMet({ met, missed }: Attainment): number | undefined {
  const [good, bad] = [met, missed].map((hours) => hours.reduce((sum, minutes) => sum + minutes, 0)) as [
    number,
    number,
  ];
  return good + bad > 0 ? good / (good + bad) : undefined;
}
