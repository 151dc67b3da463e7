/** Sends the traffic to every copy, and records what happens. */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isDeepStrictEqual } from 'node:util';
import type { Seconds } from '../../src/api/duration.js';
import { pause } from '../../testbed/cluster/wait.js';
import { send, type Call } from './call.js';
import { now, until } from './clock.js';
import { resize, startCopy, type Copy } from './copy.js';
import type { Recording, Sample } from './recording.js';
import { AUTOSCALERS_START, HELD_COPY, OPERATED, replicasFor, TIMEOUT } from './scenario.js';
import { startTestbed, type DeployedCopy, type Testbed } from './testbed.js';
import { arrivals, offeredRate } from './traffic.js';

const POLL_INTERVAL: Seconds = 2;
const LOOP_RESOLUTION: Seconds = 0.01;

export async function runExperiment(
  duration: Seconds,
  seed: number,
  onMinute: (samples: Recording['samples']) => void,
): Promise<Recording> {
  const heldAt = (time: Seconds): number[] => replicasFor(offeredRate(time, duration), HELD_COPY.utilization);
  // Routing has a stream of its own, so that it is independent of the arrivals.
  const testbed = await startTestbed(replicasFor(offeredRate(0, duration)), seed + 1);
  const held = await startCopy(HELD_COPY.name, seed + 1);
  const copies: DeployedCopy[] = [...testbed.copies, { ...held, desiredReplicas: () => readyReplicas(held) }];
  const samples = Object.fromEntries(copies.map(({ name }): [string, Sample[]] => [name, []]));

  const stopMeasuring = measureHost();
  const start = now();
  const operator = watchOperator(testbed, start, duration);
  const pending: Promise<void>[] = [];
  const traffic = arrivals(duration, seed);
  let next = traffic.next();
  for (let second = 0; second < duration; second++) {
    await until(start + second);
    if (second > 0 && second % 60 === 0) onMinute(samples);
    if (second === AUTOSCALERS_START) pending.push(testbed.startAutoscalers());
    resize(held, heldAt(second + 0.5));
    for (const copy of copies) {
      samples[copy.name]!.push({
        offeredRate: offeredRate(second + 0.5, duration),
        desiredReplicas: copy.desiredReplicas(),
        readyReplicas: readyReplicas(copy),
        published: copy.name === OPERATED ? operator.prediction() : undefined,
        requests: 0,
        timeouts: 0,
        responseTime: 0,
        overhead: 0,
      });
    }
    for (; !next.done && next.value.time < second + 1; next = traffic.next()) {
      const { time, call } = next.value;
      await until(start + time);
      for (const copy of copies) pending.push(request(copy, call, start + time, samples[copy.name]![second]!));
    }
  }
  await Promise.all(pending);
  return { seed, samples, statuses: await operator.statuses, host: stopMeasuring() };
}

function readyReplicas({ tiers }: Copy): number[] {
  return tiers.map((tier) => tier.replicas.size);
}

async function request({ tiers }: Copy, call: Call, due: Seconds, sample: Sample): Promise<void> {
  const emulated = await send(tiers[0]!.port, call, due + TIMEOUT);
  const time = now() - due;
  sample.requests++;
  if (time >= TIMEOUT) sample.timeouts++;
  sample.responseTime += time;
  sample.overhead += time - emulated;
}

/** Polls apart from the load generator, which must never wait for the operator. */
function watchOperator(
  testbed: Testbed,
  start: Seconds,
  duration: Seconds,
): { prediction: () => Seconds | undefined; statuses: Promise<Recording['statuses']> } {
  let prediction: Seconds | undefined;
  async function poll(): Promise<Recording['statuses']> {
    const statuses: Recording['statuses'][number][] = [];
    for (; now() < start + duration; await pause(POLL_INTERVAL)) {
      const { predictedResponseTime, status } = await testbed.published();
      prediction = predictedResponseTime;
      if (status && !isDeepStrictEqual(status, statuses.at(-1)?.status)) statuses.push({ time: now() - start, status });
    }
    return statuses;
  }
  return { prediction: () => prediction, statuses: poll() };
}

function measureHost(): () => Recording['host'] {
  const [start, usedBefore] = [now(), process.cpuUsage()];
  const ticks = monitorEventLoopDelay({ resolution: LOOP_RESOLUTION * 1000 });
  ticks.enable();
  // The histogram holds the whole time between ticks, in nanoseconds.
  const lateness = (gap: number): Seconds => gap / 1e9 - LOOP_RESOLUTION;
  return () => {
    const { user, system } = process.cpuUsage(usedBefore);
    const cores = (user + system) / 1e6 / (now() - start);
    return { cores, meanLoopDelay: lateness(ticks.mean), p99LoopDelay: lateness(ticks.percentile(99)) };
  };
}
