import type { Seconds } from '../../src/api/duration.js';
import { RATE_WINDOW, type Observation } from '../../src/policy/types.js';
import type { Application } from '../../src/simulator/application.js';
import { presetSignals } from '../../src/simulator/signals.js';
import { noise, seeded } from '../../testbed/random.js';

const IDLE_CORES = 0.03;
/** CPU seconds that a new pod burns as it becomes ready. */
const STARTUP_WORK: Seconds = 20;
const NOISE = { cpu: 0.03, time: 0.05 };
/** The chance that a CPU reading is three times too high. */
const OUTLIERS = 0.01;

/**
 * Some of a preset's signals, as real metrics give them: with noise, outliers, and idle and start-up CPU. Errors and the
 * tiers' own rates and times are withheld. `measuredTime` gives the response time if it is not the simulator's mean.
 */
export function sensors(
  seed: number,
  measuresCpu: boolean,
  measuredTime?: () => Seconds,
): (application: Application) => Observation {
  const random = seeded(seed);
  const readyBefore: { time: Seconds; pods: number[] }[] = [];
  return (application) => {
    const { tiers, now } = application;
    readyBefore.push({ time: now, pods: tiers.map((tier) => tier.readyReplicas) });
    while (readyBefore[0]!.time < now - RATE_WINDOW) readyBefore.shift();
    const exact = presetSignals(application);
    const { responseTime: time } = exact;
    return {
      ...exact,
      responseTime: measuredTime?.() ?? (typeof time === 'number' ? time * noise(random, NOISE.time) : time),
      errorRatio: 'unused',
      tiers: tiers.map(({ cpuUsage, readyReplicas }, index) => {
        const started = Math.max(0, readyReplicas - readyBefore[0]!.pods[index]!);
        const used = cpuUsage.mean + IDLE_CORES * readyReplicas + (started * STARTUP_WORK) / RATE_WINDOW;
        const reading = used * noise(random, NOISE.cpu) * (random() < OUTLIERS ? 3 : 1);
        return {
          ...exact.tiers[index]!,
          arrivalRate: 'unused',
          responseTime: 'unused',
          cpuUsage: measuresCpu ? reading : 'unused',
        };
      }),
    };
  };
}
