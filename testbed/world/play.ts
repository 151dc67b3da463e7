/** Plays a story in the world, under one autoscaler. */
import type { Seconds } from '../../src/api/duration.js';
import { specSchema, type Spec, type SpecInput } from '../../src/api/spec.js';
import { statusSchema } from '../../src/api/status.js';
import { learnedIn } from '../../src/controller/1-observe/restore-learned.js';
import { storedForm } from '../../src/controller/4-report/store-learned.js';
import { decide, type Decision } from '../../src/policy/decide.js';
import { freshMemory } from '../../src/policy/memory.js';
import type { Tuning } from '../../src/policy/tuning.js';
import type { Observation } from '../../src/policy/types.js';
import { hpaRule } from '../../src/simulator/policies/hpa.js';
import { seeded } from '../random.js';
import { meanOf, measurer, windowOf } from './measure.js';
import { tailFactor, type Clients, type Instruments, type ServiceTruth } from './truth.js';
import { STEP, World } from './world.js';

const INTERVAL: Seconds = 15;
/** Any date will do, so long as times survive being written in a status. */
const EPOCH: Seconds = 1_800_000_000;
/** A minute in which more requests than this fail is missed, however quick it is. */
const TOLERATED_FAILURES = 0.05;

export interface Story {
  readonly services: readonly ServiceTruth[];
  readonly replicas: readonly number[];
  readonly clients: Clients;
  readonly instruments: Instruments;
  readonly manifest: SpecInput;
  readonly rate: number;
  readonly minutes: number;
  readonly seed: number;
  /** Called before each step, with the minutes since the start. */
  readonly events?: (world: World, minute: number) => void;
  /** Changes what tierscale is told, as other queries would. */
  readonly queries?: (observation: Observation, minute: number) => Observation;
  /** Other manifests, each with the minute from which it applies. */
  readonly edits?: readonly { readonly minute: number; readonly manifest: SpecInput }[];
  /** The minutes at which the operator restarts, keeping only its status. */
  readonly restarts?: readonly number[];
}

/** Gives the counts to ask for, and may say why. */
export type Autoscaler = (world: World, spec: Spec) => { counts: readonly number[]; decision?: Decision };

export type Entrant = (story: Story, spec: Spec) => Autoscaler;

/** One interval of a run. */
export interface Frame {
  readonly minute: number;
  readonly missed: boolean;
  /** The mean, or the SLA's percentile. */
  readonly time: Seconds;
  readonly cost: number;
  /** User requests a second, retries included. */
  readonly rate: number;
  /** By service, the CPU time of a call on a warm pod. */
  readonly demands: readonly number[];
  /** As decided at its end. */
  readonly counts: readonly number[];
  readonly decision: Decision | undefined;
}

export function tierscale(
  { instruments, seed, restarts = [], queries = (seen) => seen }: Story,
  _spec?: Spec,
  tuning?: Tuning,
): Autoscaler {
  const measure = measurer(instruments, seeded(seed));
  let memory = freshMemory();
  let decision: Decision | undefined;
  return (world, spec) => {
    if (decision && restarts.includes(world.now / 60)) {
      const stored = JSON.stringify(storedForm(decision.learned));
      memory = freshMemory(learnedIn(statusSchema.parse(JSON.parse(stored))));
    }
    ({ decision, memory } = decide(
      spec,
      queries(measure(world, spec), world.now / 60),
      memory,
      EPOCH + world.now,
      tuning,
    ));
    return { counts: decision.tiers.map((tier) => tier.desiredReplicas!), decision };
  };
}

export function hpaAtHalf({ instruments }: Story, spec: Spec): Autoscaler {
  const rules = spec.tiers.map((tier) => hpaRule(tier, 0.5));
  return (world) => {
    const moments = windowOf(world, instruments.lag);
    const counts = world.pods.map(({ replicas, ready, starting }, index) => {
      const { requestedCores, startupCores } = world.services[index]!;
      // It leaves out the CPU of pods that are not ready.
      const used = meanOf(moments, (moment) => moment.services[index]!.cpu) - starting * startupCores;
      return ready > 0 ? rules[index]!(replicas, ready, Math.max(0, used) / requestedCores) : replicas;
    });
    return { counts };
  };
}

export function fixedCounts({ replicas }: Story): Autoscaler {
  return () => ({ counts: replicas });
}

export function play(story: Story, entrant: Entrant = tierscale): Frame[] {
  let spec = specSchema.parse(story.manifest);
  const world = new World(story.services, story.replicas, story.clients, story.rate);
  const autoscaler = entrant(story, spec);
  const frames: Frame[] = [];
  while (world.now < story.minutes * 60) {
    for (let step = 0; step < INTERVAL / STEP; step++) {
      story.events?.(world, world.now / 60);
      world.step();
    }
    const moments = world.moments.slice(-INTERVAL / STEP);
    const arrived = meanOf(moments, (moment) => moment.arrived);
    const edit = story.edits?.find(({ minute }) => minute === world.now / 60);
    if (edit) spec = specSchema.parse(edit.manifest);
    const mean = arrived > 0 ? meanOf(moments, (moment) => moment.arrived * moment.time) / arrived : 0;
    const time = mean * tailFactor(story.instruments, spec.sla.percentile);
    const missed =
      time > spec.sla.responseTime || meanOf(moments, (moment) => moment.failed) > TOLERATED_FAILURES * arrived;
    const { counts, decision } = autoscaler(world, spec);
    counts.forEach((count, index) => world.pods[index]!.scale(count, world.now));
    const cost = meanOf(moments, (moment) => moment.cost);
    const demands = world.services.map(({ demand }) => demand);
    frames.push({ minute: world.now / 60, missed, time, cost, rate: arrived, demands, counts, decision });
  }
  return frames;
}

export function minutesMissed(frames: readonly Frame[]): number {
  return (frames.filter(({ missed }) => missed).length * INTERVAL) / 60;
}
