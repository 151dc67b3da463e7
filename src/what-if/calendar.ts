/** When a replay is taken to happen, which matters to schedules. */
import type { Seconds } from '../api/duration.js';
import { formatInstant } from '../api/instant.js';
import { nextPeriod } from '../api/schedules.js';
import type { Spec } from '../api/spec.js';
import { listed } from '../text/format.js';
import type { Recording } from '../traffic/recording.js';

/** Midnight before Monday, 1 January 2024, in UTC. */
const A_MONDAY: Seconds = 1_704_067_200;

/** The Unix time of the first sample: as given, as recorded, or assumed if schedules need one. */
export function startOf(spec: Spec, recording: Recording, given: Seconds | undefined): Seconds | undefined {
  return given ?? (recording.dated ? recording.samples[0]!.time : spec.schedules?.length ? A_MONDAY : undefined);
}

export function scheduleNotes(spec: Spec, recording: Recording, given: Seconds | undefined, length: Seconds): string[] {
  if (!spec.schedules?.length) return [];
  const start = startOf(spec, recording, given)!;
  const notes = [];
  if (given === undefined && !recording.dated) {
    notes.push(
      `The traffic has no dates, so for the schedules it starts on Monday, ${formatInstant(start)}. Give its real start with --start.`,
    );
  }
  if (given === undefined && recording.dated && recording.zoneUnknown) {
    notes.push('For the schedules, the dates are read as UTC. If they are local times, give --time-zone.');
  }
  const idle = spec.schedules.filter((schedule) => nextPeriod(schedule, start) >= start + length);
  if (idle.length > 0) notes.push(`No period of ${listed(idle.map(({ name }) => name))} falls within this traffic.`);
  return notes;
}
