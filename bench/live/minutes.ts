/** Turns samples into the simulator's minutes, and replays the same traffic there, so both are scored alike. */
import type { Spec } from '../../src/api/spec.js';
import { Application } from '../../src/simulator/application.js';
import type { Policy } from '../../src/simulator/policies/policy.js';
import { replay, type Minute } from '../../src/simulator/replay.js';
import { byMinute, sum, type Sample } from './recording.js';
import { AUTOSCALERS_START, costOf, IDLE_CORES } from './scenario.js';

export function measuredMinutes(samples: readonly Sample[]): Minute[] {
  return byMinute(samples).map((seconds, minute) => {
    const requests = sum(seconds, (second) => second.requests);
    const changes = ({ desiredReplicas }: Sample, second: number): number => {
      const before = samples[minute * 60 + second - 1]?.desiredReplicas ?? desiredReplicas;
      return desiredReplicas.filter((count, tier) => count !== before[tier]).length;
    };
    return {
      rate: requests / seconds.length,
      responseTime: requests > 0 ? sum(seconds, (second) => second.responseTime) / requests : 0,
      cost: sum(seconds, (second) => costOf(second.desiredReplicas)) / seconds.length,
      scalingEvents: sum(seconds, changes),
      replicas: seconds.at(-1)!.desiredReplicas,
    };
  });
}

/** An autoscaler in the simulator, from the same replicas, on the requests of each minute as a trace would hold them. */
export function simulatedMinutes(
  spec: Spec,
  autoscaler: Policy,
  replicas: readonly number[],
  requestsBySecond: readonly number[],
): Minute[] {
  const application = new Application(spec, replicas);
  for (const { truth } of application.tiers) truth.idleCores = IDLE_CORES;
  const policy: Policy = {
    interval: autoscaler.interval,
    act(...view): void {
      if (application.now >= AUTOSCALERS_START) autoscaler.act(...view);
    },
  };
  const rates = byMinute(requestsBySecond).map((seconds) => sum(seconds, (requests) => requests) / seconds.length);
  return [...replay(application, policy, { times: rates.map((_, minute) => minute * 60), rates })];
}
