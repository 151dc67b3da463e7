/** A jump in a rate that nothing else confirms, as after a false counter reset. */
import type { Spec } from '../../api/spec.js';
import { figure } from '../words.js';
import { usualCalls, type Health } from './health.js';
import type { Reading } from './reading.js';

/** Multiples of the usual rate. Time alone is the weaker witness, since a tier with room to spare stays quick. */
const JUMP = { againstCpu: 1.4, againstTime: 3 };
/** CPU that has risen by this share confirms a jump. Once in doubt it takes more, since new pods use some. */
const CPU_RISE = { begins: 0.15, ends: 0.5, ofJump: 0.25 };
/** A vast jump needs more: this share of it, up to a tripling. */
const VAST = { ofJump: 0.1, most: 2 };
const TIME_RISE = 1.3;
const LEAST_CALLS = 30;

export function contradiction(spec: Spec, reading: Reading, health: Health, wasSo: boolean): string | undefined {
  if (reading.ratesOnly) return undefined;
  const timeStayed = reading.time !== undefined && reading.time <= TIME_RISE * (health.time ?? 0);
  let found: string | undefined;
  for (const [index, { name, visits }] of spec.tiers.entries()) {
    const { calls, cpu, startupCpu } = reading.tiers[index]!;
    const usual = usualCalls(health, index, visits);
    if (usual === undefined || calls === undefined || (calls - usual) * reading.window < LEAST_CALLS) continue;
    const jump = calls / usual;
    const usualCpu = health.tiers[index]!.cpu?.mean;
    const byCpu = cpu !== undefined && usualCpu !== undefined;
    if (jump < (byCpu ? JUMP.againstCpu : JUMP.againstTime)) continue;
    const enough = Math.max(
      Math.min(wasSo ? CPU_RISE.ends : CPU_RISE.begins, CPU_RISE.ofJump * (jump - 1)),
      Math.min(VAST.ofJump * (jump - 1), VAST.most),
    );
    if (byCpu && cpu - (wasSo ? startupCpu : 0) > usualCpu * (1 + enough)) return undefined;
    if (!byCpu && !timeStayed) continue;
    const witness = byCpu ? 'its CPU usage' : 'the response time';
    found ??= `calls to ${name} jumped from ${figure(usual)} to ${figure(calls)} a second, but ${witness} did not rise`;
  }
  return found;
}
