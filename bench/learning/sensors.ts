import type { Seconds } from '../../src/api/duration.js';
import { RATE_WINDOW, type Observation } from '../../src/policy/types.js';
import type { Application } from '../../src/simulator/application.js';
import { observe } from '../../src/simulator/policies/tierscale.js';
import { noise, seeded } from '../../testbed/random.js';

const IDLE_CORES = 0.03;
/** CPU seconds that a new pod burns as it becomes ready. */
const STARTUP_WORK: Seconds = 20;
const NOISE = { cpu: 0.03, time: 0.05 };
/** The chance that a CPU reading is three times too high. */
const OUTLIERS = 0.01;

/**
 * Measures as real metrics do: with noise, outliers, idle and start-up CPU, and a rate that counts only finished
 * requests. `measuredTime` gives the response time if it is not the simulator's mean.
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
    const capacities = tiers.map(({ truth }, index) => {
      const meanPods = readyBefore.reduce((sum, { pods }) => sum + pods[index]!, 0) / readyBefore.length;
      return (meanPods * truth.cores) / (truth.serviceDemand * truth.visits);
    });
    const exact = observe(application);
    return {
      ...exact,
      arrivalRate: Math.min(application.arrivalRate, ...capacities),
      responseTime: measuredTime?.() ?? application.responseTime * noise(random, NOISE.time),
      tiers: tiers.map(({ cpuUsage, readyReplicas }, index) => {
        const started = Math.max(0, readyReplicas - readyBefore[0]!.pods[index]!);
        const used = cpuUsage.mean + IDLE_CORES * readyReplicas + (started * STARTUP_WORK) / RATE_WINDOW;
        const reading = used * noise(random, NOISE.cpu) * (random() < OUTLIERS ? 3 : 1);
        return { ...exact.tiers[index]!, cpuUsage: measuresCpu ? reading : 'unused' };
      }),
    };
  };
}
