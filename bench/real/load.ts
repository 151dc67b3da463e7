/** Open-loop load: each request is sent when it is due, whatever has become of the others. */
import { Agent, get } from 'node:http';
import { loadavg } from 'node:os';
import type { Seconds } from '../../src/api/duration.js';
import { pause } from '../../testbed/cluster/wait.js';
import { LOOPBACK } from '../../testbed/loopback.js';
import { exponential, seeded } from '../../testbed/random.js';
import { now } from '../live/clock.js';
import { assertSound, type Copy } from './testbed/copy.js';

export const CLIENT_TIMEOUT: Seconds = 10;

/** User requests a second, joined by straight lines. It starts at minute 0, and its last point ends the run. */
export type Profile = readonly (readonly [minute: number, rate: number])[];

export interface Outcome {
  readonly due: Seconds;
  /** From when it was due, so a load generator that runs late hides nothing. */
  readonly time: Seconds;
  readonly failed: boolean;
  /** How long after it was due it was sent. */
  readonly late: Seconds;
}

/** What one copy did. Times are from the start of the load, and the inner lists are by tier. */
export interface Recording {
  readonly outcomes: Outcome[];
  readonly seconds: { pods: number[]; ready: number[] }[];
  /** At the start of each minute, and at the end. */
  readonly minutes: { cpuTimes: Seconds[]; loadAverage: number }[];
}

const agent = new Agent({ keepAlive: true });

export function lengthInMinutes(profile: Profile): number {
  return profile.at(-1)![0];
}

export function rateAt(profile: Profile, minute: number): number {
  const next = profile.findIndex(([at]) => at > minute);
  const [[from, fromRate], [to, toRate]] = [profile[next - 1]!, profile[next]!];
  return fromRate + ((toRate - fromRate) * (minute - from)) / (to - from);
}

/** A Poisson stream that follows the profile, made by thinning one at the peak rate. */
export function* arrivals(profile: Profile, seed: number): Generator<Seconds> {
  const random = seeded(seed);
  const peak = Math.max(...profile.map(([, rate]) => rate));
  for (let time = 0; (time += exponential(random, 1 / peak)) < lengthInMinutes(profile) * 60;) {
    if (random() * peak < rateAt(profile, time / 60)) yield time;
  }
}

export function newRecording(): Recording {
  return { outcomes: [], seconds: [], minutes: [] };
}

/** Sends every copy the same requests, and fills in its recording as it goes. An error in `onSecond` ends the load. */
export async function sendLoad(
  recordings: ReadonlyMap<Copy, Recording>,
  profile: Profile,
  seed: number,
  onSecond: (second: number) => void = () => {},
): Promise<void> {
  const start = now();
  const until = async (time: Seconds): Promise<void> => {
    while (now() < start + time) await pause(start + time - now());
  };
  const pending: Promise<unknown>[] = [];
  const stream = arrivals(profile, seed);
  for (let second = 0, next = stream.next(); second <= lengthInMinutes(profile) * 60; second++) {
    await until(second);
    for (const [copy, recording] of recordings) sample(copy, recording, second);
    onSecond(second);
    for (; !next.done && next.value < second + 1; next = stream.next()) {
      const due = next.value;
      await until(due);
      const late = now() - start - due;
      for (const [copy, { outcomes }] of recordings) {
        pending.push(succeeds(copy).then((ok) => outcomes.push({ due, time: now() - start - due, failed: !ok, late })));
      }
    }
  }
  await Promise.all(pending);
}

function sample(copy: Copy, { seconds, minutes }: Recording, second: number): void {
  assertSound(copy);
  const { tiers } = copy;
  seconds.push({ pods: tiers.map(({ pods }) => pods), ready: tiers.map(({ ready }) => ready.length) });
  if (second % 60 === 0) minutes.push({ cpuTimes: tiers.map(({ cpuTime }) => cpuTime), loadAverage: loadavg()[0]! });
}

function succeeds({ application: { path }, tiers }: Copy): Promise<boolean> {
  return new Promise((resolve) => {
    const signal = AbortSignal.timeout(CLIENT_TIMEOUT * 1000);
    get({ host: LOOPBACK, port: tiers[0]!.port, path, agent, signal }, (response) => {
      response.resume().on('close', () => resolve(response.complete && response.statusCode === 200));
    }).on('error', () => resolve(false));
  });
}
