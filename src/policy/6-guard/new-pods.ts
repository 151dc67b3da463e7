import type { Bound, Case } from './guard.js';

const why = (): string => 'its desired count rose within scaleDownDelay';

/** A rising rate can move the optimum from one tier to another and back. Pods that were just added stay. */
export function newPods({ spec, standings, now }: Case, index: number): Bound | undefined {
  const { current, memory } = standings[index]!;
  const until = memory.grewAt + spec.scaling.scaleDownDelay;
  return now < until ? { heldBy: 'ScaleDownDelay', floor: current, onlySlows: true, why, until } : undefined;
}
