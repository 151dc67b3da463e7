/** New pods that need more CPU for a call until they have warmed up, as a JVM does. */
import type { Seconds } from '../../api/duration.js';
import type { Tuning } from '../tuning.js';
import type { TierReading } from './reading.js';

/** What is believed of a tier's CPU usage. `idleCores` is undefined until that has been measured. */
export interface CpuLine {
  readonly demand: Seconds | undefined;
  readonly idleCores: number | undefined;
}

/** A smaller excess could be noise. */
const LEAST_EXCESS = 0.05;

/** Whether the tier uses more CPU than its calls explain, but no more than its new pods could. */
export function isCold(
  { cpu, calls, pods }: TierReading,
  { demand, idleCores }: CpuLine,
  { coldest }: Tuning,
): boolean {
  if (!pods?.added || !cpu || !calls || !demand || idleCores === undefined) return false;
  const excess = cpu / (demand * calls + idleCores * pods.mean) - 1;
  return excess > LEAST_EXCESS && excess < ((coldest - 1) * pods.added) / pods.ready;
}
