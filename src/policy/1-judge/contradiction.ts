/** A jump in a rate that nothing else confirms, as after a false counter reset. */
import type { Spec } from '../../api/spec.js';
import type { Tuning } from '../tuning.js';
import { figure } from '../words.js';
import { usualCalls, type Health } from './health.js';
import type { Reading } from './reading.js';

export interface Contradiction {
  readonly message: string;
  /** Time alone is the weaker witness, since a tier with room to spare stays quick. */
  readonly byCpu: boolean;
}

/** CPU that has risen by this share confirms a jump. Once in doubt it takes more, since more pods idle more. */
const CPU_RISE = { begins: 0.15, ends: 0.5, ofJump: 0.25 };
/** A vast jump needs more: this share of it, up to a tripling. */
const VAST = { ofJump: 0.1, most: 2 };
const TIME_RISE = 1.3;
const LEAST_CALLS = 30;

export function contradiction(
  spec: Spec,
  reading: Reading,
  health: Health,
  wasSo: boolean,
  tuning: Tuning,
): Contradiction | undefined {
  if (reading.ratesOnly) return undefined;
  const timeStayed = reading.time !== undefined && reading.time <= TIME_RISE * (health.time ?? 0);
  let found: Contradiction | undefined;
  for (const [index, { name, visits }] of spec.tiers.entries()) {
    const { calls, cpu, pods } = reading.tiers[index]!;
    const usual = usualCalls(health, index, visits);
    if (usual === undefined || calls === undefined || (calls - usual) * reading.window < LEAST_CALLS) continue;
    const jump = calls / usual;
    const usualCpu = health.tiers[index]!.cpu?.mean;
    const byCpu = cpu !== undefined && usualCpu !== undefined;
    if (jump < (byCpu ? tuning.jumpAgainstCpu : tuning.jumpAgainstTime)) continue;
    const enough = Math.max(
      Math.min(wasSo ? CPU_RISE.ends : CPU_RISE.begins, CPU_RISE.ofJump * (jump - 1)),
      Math.min(VAST.ofJump * (jump - 1), VAST.most),
    );
    // New pods use CPU to start and to warm up, so theirs can neither bear a jump out nor begin a doubt.
    const hasNewPods = pods !== undefined && pods.starting + Number(wasSo) * pods.added > 0;
    if (byCpu && cpu > usualCpu * (1 + enough)) {
      if (!hasNewPods) return undefined;
      if (!wasSo) continue;
    }
    if (!byCpu && !timeStayed) continue;
    const witness = byCpu ? 'its CPU usage' : 'the response time';
    const message = `calls to ${name} jumped from ${figure(usual)} to ${figure(calls)} a second, but ${witness} did not rise`;
    found ??= { message, byCpu };
  }
  return found;
}
