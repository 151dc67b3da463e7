/** The cheapest counts of HotROD for each minute, found without tierscale's model, and a check on how they were found. */
import type { Seconds } from '../../src/api/duration.js';
import { mean } from '../statistics.js';
import { fewestCustomers, simulatedTimes } from './apps/hotrod-simulation.js';
import { HOTROD } from './apps/hotrod.js';
import { lengthInMinutes, rateAt, type Profile, type Recording } from './load.js';
import { cpuPerRequest, minutesOf } from './minutes.js';

export const CUSTOMER: number = HOTROD.services.findIndex(({ name }) => name === 'customer');

/**
 * For the rate at the middle of each minute, as if it were known beforehand and pods started at once. Only `customer`
 * queues. Every tier also needs the pods whose requests cover the CPU that it was measured to use.
 */
export function bestCounts(profile: Profile, recording: Recording): number[][] {
  const cpu = cpuPerRequest(recording, 0);
  return Array.from({ length: lengthInMinutes(profile) }, (_, minute) => {
    const rate = rateAt(profile, minute + 0.5);
    return HOTROD.services.map(({ requestedCores }, tier) =>
      Math.max(Math.ceil((rate * cpu[tier]!) / requestedCores), tier === CUSTOMER ? fewestCustomers(rate) : 1),
    );
  });
}

/**
 * Replays a run's arrivals and ready counts. Starved minutes are left out, and so are those over twice the SLA, as the
 * simulation has no time-outs.
 */
export function replayed(recording: Recording): { measured: Seconds; simulated: Seconds } {
  const minutes = minutesOf(recording, HOTROD);
  const outcomes = recording.outcomes.toSorted((a, b) => a.due - b.due);
  const times = simulatedTimes(
    outcomes.map(({ due }) => due),
    (time) => recording.seconds[Math.floor(time)]!.ready[CUSTOMER]!,
  );
  const comparable = minutes.map(({ time, starved }) => !starved && time <= 2 * HOTROD.sla);
  const kept = (_: unknown, index: number): boolean => comparable[Math.floor(outcomes[index]!.due / 60)]!;
  return { measured: mean(outcomes.filter(kept).map(({ time }) => time)), simulated: mean(times.filter(kept)) };
}
