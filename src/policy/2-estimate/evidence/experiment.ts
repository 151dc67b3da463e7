/**
 * A response time far above the model's may come from a queue that the model does not know of, which replicas fix, or
 * from a slow dependency, which they do not. Only an experiment can tell: add some, see, and go on while it helps.
 */
import type { Seconds } from '../../../api/duration.js';
import type { Spec } from '../../../api/spec.js';
import { healthyCount } from '../../1-judge/health.js';
import { FAR_OVER, type Judgement } from '../../1-judge/judge.js';
import type { Observation } from '../../types.js';
import { suspectsIn } from './suspects.js';

interface Harm {
  readonly time: Seconds;
  readonly errors: number;
  readonly requests: number;
}

export interface Trial {
  readonly stage: 'Trying';
  /** The counts to go back to if it does not help, and those being tried; 0 for a tier that it leaves alone. */
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly since: Seconds;
  /** Whether it is sized for an overload. */
  readonly bold: boolean;
  /** When its pods were all ready, and how bad things were until then. */
  readonly readyAt: Seconds | undefined;
  readonly before: Harm;
  /** By tier, the fewest calls a second that a pod served before the first of these trials took effect. */
  readonly firstLoads: readonly number[];
}

export interface Futility {
  readonly stage: 'Futile';
  readonly from: readonly number[];
  readonly since: Seconds;
  /** How things stood with the replicas that did not help. */
  readonly before: Harm;
}

export type Experiment = Trial | Futility;

/** After a futile experiment: as a rule, and while most requests fail. */
const RETRY_AFTER = { usual: 3600, failing: 900 };
/** Factors on a tier's ready pods. */
const GROWTH = { careful: 1.2, helping: 1.4, bold: 2, retries: 3 };
/** A smaller change in the requests that are served could be noise. */
const THROUGHPUT_CHANGE = 0.1;
/** Likewise, a smaller factor on the usual time. */
const SLOWER = 1.15;
/** With this share of requests failing, clients that retry multiply the load. */
const TIMING_OUT = 0.5;
/** In start-up times. Pods that take longer are not waited for. */
const PATIENCE = 10;

interface Context {
  readonly experiment: Experiment | undefined;
  readonly spec: Spec;
  readonly observation: Observation;
  readonly judgement: Judgement;
  readonly demands: readonly (Seconds | undefined)[];
  readonly now: Seconds;
}

export function advance(context: Context): Experiment | undefined {
  const { experiment, spec, observation, judgement, now } = context;
  const { incident, reading } = judgement;
  if (!incident || !observation.applied) return undefined;
  if (!mayLackCapacity(judgement)) return experiment;
  const overloaded = isOverloaded(spec, judgement);
  const harm = harmOf(judgement);

  if (experiment?.stage !== 'Trying') {
    const worse = !experiment || deservesRetry(experiment, harm, now);
    // A single slow reading passes through the window by itself.
    const wait = overloaded ? 0 : harm.time > FAR_OVER * spec.sla.responseTime ? reading.window / 2 : reading.window;
    if (!worse || now - incident.since < wait) return experiment;
    const located =
      harm.time > FAR_OVER * spec.sla.responseTime && reading.tiers.every(({ time }) => time !== undefined);
    return trial(context, 'first', overloaded ? GROWTH.bold : located ? GROWTH.helping : GROWTH.careful) ?? experiment;
  }

  const { before, readyAt, from } = experiment;
  if (readyAt === undefined) {
    const stillRising = loadsOf(judgement).some(
      (load, index) => load > (1 + THROUGHPUT_CHANGE) * (experiment.firstLoads[index] ?? load),
    );
    const bolder = (overloaded || stillRising) && !experiment.bold && trial(context, 'first', GROWTH.bold, experiment);
    const worst = { ...harm, time: Math.max(harm.time, before.time), errors: Math.max(harm.errors, before.errors) };
    const firstLoads =
      experiment.since - incident.since < reading.settling
        ? loadsOf(judgement).map((load, index) => Math.min(load, experiment.firstLoads[index] ?? load))
        : experiment.firstLoads;
    return (
      bolder || { ...experiment, firstLoads, before: worst, readyAt: isReady(experiment, context) ? now : undefined }
    );
  }

  const servesMore = servesMoreWithMore(experiment, judgement);
  const waited = now - readyAt - reading.lag;
  // When every new pod is at once as full as the old ones, there is no need to wait out the window.
  const stillFull = servesMore && harm.time >= 0.8 * before.time && (overloaded || experiment.bold);
  if (stillFull && waited >= reading.window / 2)
    return trial(context, 'again', harm.errors > TIMING_OUT ? GROWTH.retries : GROWTH.bold) ?? experiment;
  if (waited < 1.5 * reading.window) return experiment;
  if (servesMore || eased(before, harm, spec.sla.responseTime)) {
    const farOver = harm.time > FAR_OVER * spec.sla.responseTime;
    return trial(context, 'again', farOver ? GROWTH.helping : GROWTH.careful) ?? experiment;
  }
  const others = trial(context, 'others', experiment.bold ? GROWTH.bold : GROWTH.careful, experiment);
  return others ?? { stage: 'Futile', from, since: now, before: { ...harm, time: before.time } };
}

/** Fewer requests served once the replicas have been given back shows that they were of use after all. */
function deservesRetry({ since, before }: Futility, harm: Harm, now: Seconds): boolean {
  const failing = harm.errors > TIMING_OUT;
  const servesFewer =
    now - since < RETRY_AFTER.failing && harm.requests < (1 - 2 * THROUGHPUT_CHANGE) * before.requests;
  return (
    servesFewer ||
    harm.time > FAR_OVER * before.time ||
    now - since >= (failing ? RETRY_AFTER.failing : RETRY_AFTER.usual)
  );
}

/** Errors that come with quick answers are calls failing early, which no replica fixes. */
function mayLackCapacity({ signs, reading, health }: Judgement): boolean {
  const has = (wanted: string): boolean => signs.some(({ reason }) => reason === wanted);
  if (has('Saturated')) return true;
  if (has('SLAMissed')) return reading.enough || has('LoadCollapsed');
  const busier = (reading.requests ?? 0) > (1 + THROUGHPUT_CHANGE) * (health.requests?.mean ?? Infinity);
  return (
    has('ErrorsHigh') && !has('CPUCollapsed') && (busier || (reading.time ?? 0) > SLOWER * (health.time ?? Infinity))
  );
}

/** A slow dependency leaves the requests that are served as they were. A full tier sets their number. */
function isOverloaded({ sla }: Spec, { signs, reading, health }: Judgement): boolean {
  if (signs.some(({ reason }) => reason === 'Saturated' || reason === 'ErrorsHigh')) return true;
  const change = Math.abs((reading.requests ?? 0) / (health.requests?.mean ?? 0) - 1);
  const hadFewer = reading.tiers.some(
    ({ pods }, index) => pods && pods.mean < healthyCount(health.tiers[index]!) - 0.1,
  );
  return (reading.time ?? 0) > FAR_OVER * sla.responseTime && (hadFewer || !(change < THROUGHPUT_CHANGE));
}

function harmOf({ reading: { time = 0, errors = 0, requests = 0 } }: Judgement): Harm {
  return { time, errors, requests };
}

function loadsOf({ reading }: Judgement): number[] {
  return reading.tiers.map(({ calls = 0, pods }) => calls / (pods?.mean ?? 1));
}

/** Undefined if no tier can be grown. It takes in the `earlier` trial, whose replicas have not yet proved of use. */
function trial(
  context: Context,
  which: 'first' | 'again' | 'others',
  growth: number,
  earlier?: Trial,
): Trial | undefined {
  const { spec, observation, judgement, demands, now } = context;
  const { reading, memory } = judgement;
  const { likely, possible } = suspectsIn(spec, judgement, demands);
  const bold = growth >= GROWTH.bold;
  let grows = false;
  const to = spec.tiers.map(({ maxReplicas }, index) => {
    const { pods } = reading.tiers[index]!;
    const tried = earlier?.to[index] ?? 0;
    if (!pods) return tried;
    const suspected =
      which === 'others' ? possible[index] && tried < GROWTH.careful * earlier!.from[index]! - 1e-9 : likely[index];
    // At first the window may still show a shortage that newer pods have already made good.
    const base = Math.max(
      which === 'first' ? Math.min(pods.mean, pods.ready) : pods.ready,
      healthyCount(judgement.health.tiers[index]!),
    );
    const grown = suspected ? Math.ceil(base * growth - 1e-9) : 0;
    const count = Math.min(
      Math.max(grown, ((bold || possible[index]) && memory.dayHighs[index]?.count) || 0),
      maxReplicas,
    );
    grows ||= count > Math.max(pods.ready, tried);
    return Math.max(count, tried);
  });
  if (!grows) return undefined;
  const firstLoads = context.experiment?.stage === 'Trying' ? context.experiment.firstLoads : loadsOf(judgement);
  const from = earlier?.from ?? observation.tiers.map(({ replicas = 0 }) => replicas);
  return { stage: 'Trying', from, to, since: now, bold, readyAt: undefined, before: harmOf(judgement), firstLoads };
}

function isReady({ from, to, since }: Trial, { spec, observation, judgement, now }: Context): boolean {
  const ready = observation.tiers.map(({ readyReplicas, replicas = 0 }) => readyReplicas ?? replicas);
  const { podStartupTime } = spec.scaling;
  if (observation.tiers.some(({ readyReplicas }) => readyReplicas === undefined) && now - since < podStartupTime)
    return false;
  if (to.every((count, index) => ready[index]! >= count)) return true;
  // Pods that cannot be had, as under a quota, say nothing about whether they would help.
  const someCame = to.some((count, index) => count > 0 && ready[index]! > from[index]!);
  return someCame && now - since >= PATIENCE * Math.max(podStartupTime, judgement.reading.window / 2);
}

/** Whether the requests that are served have risen with the pods, as they do behind a full tier. */
function servesMoreWithMore({ from, to, before }: Trial, { reading }: Judgement): boolean {
  const gains = to.flatMap((count, index) =>
    count > from[index]! ? (reading.tiers[index]!.pods?.mean ?? 0) / from[index]! - 1 : [],
  );
  // Beyond a point another tier sets the limit, so a large growth need not be matched.
  const least = Math.max(THROUGHPUT_CHANGE, Math.min(...gains, 0.75) / 3);
  return (reading.requests ?? 0) > before.requests * (1 + least);
}

/** Whether the harm has fallen by more than noise. */
function eased(before: Harm, after: Harm, sla: Seconds): boolean {
  const quicker = after.time < 0.9 * before.time && after.time - sla < 0.7 * (before.time - sla);
  return quicker || after.errors < 0.7 * before.errors - 0.01;
}
