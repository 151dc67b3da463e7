/** Measures each case at several loads. It needs no cluster, and nothing of the product. */
import { formatDuration } from '../../../src/api/duration.js';
import type { Archive } from '../archive.js';
import { CLIENT_TIMEOUT, newRecording, sendLoad, type Recording } from '../load.js';
import { minutesOf, percent } from '../minutes.js';
import { resize, startCopy, stopCopy } from '../testbed/copy.js';
import { CASES, type Case } from './cases.js';

/** A fuller queue is slower to show its mean. */
const LEVELS = [
  { share: 0.2, minutes: 2 },
  { share: 0.4, minutes: 2 },
  { share: 0.6, minutes: 3 },
  { share: 0.7, minutes: 4 },
  { share: 0.8, minutes: 8 },
];

export interface Measurement {
  readonly name: string;
  /** Of the capacity. */
  readonly share: number;
  readonly recording: Recording;
}

export async function measure(archive: Archive, seed: number): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  async function measureCase({ name, application, replicas, capacity }: Case): Promise<void> {
    const copy = await startCopy(name, application, seed);
    try {
      await resize(copy, replicas);
      for (const [level, { share, minutes }] of LEVELS.entries()) {
        const recording = newRecording();
        const profile = [0, minutes].map((minute) => [minute, share * capacity] as const);
        const show = (): void => {
          const { rate, time, errors, starved } = minutesOf(recording, application).at(-1)!;
          console.error(
            `accuracy: ${name} at ${100 * share}% | ${rate.toFixed(1)} req/s | ${formatDuration(time)}, ${percent(errors)} failed${starved ? ' (machine starved)' : ''}`,
          );
        };
        await sendLoad(new Map([[copy, recording]]), profile, seed + 10 * level, (second) => {
          if (second > 60 && second % 60 === CLIENT_TIMEOUT + 1) show();
        });
        show();
        measurements.push({ name, share, recording });
        archive.write('measurements.json', JSON.stringify(measurements));
      }
    } finally {
      await stopCopy(copy);
    }
  }
  await Promise.all(CASES.map(measureCase));
  return measurements;
}
