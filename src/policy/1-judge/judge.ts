/** The first stage: what kind of minute this is. Every later stage takes its word, and has no rule of its own. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Tuning } from '../tuning.js';
import type { Observation } from '../types.js';
import { isCold, type CpuLine } from './cold.js';
import { contradiction } from './contradiction.js';
import { UNSEEN_TIER, withHealthyReading, type Health } from './health.js';
import { withSign, type Cause, type Incident, type Sign } from './incident.js';
import { showsBacklog } from './overload.js';
import { readingOf, UNSEEN_PODS, type Reading, type Sightings } from './reading.js';
import { isFull } from './saturation.js';
import { cpuCollapsed, errorsHigh, loadCollapsed, slaMissed, timeCollapsed } from './signs.js';

export interface Judgement {
  /** Only a healthy minute teaches anything. A doubtful one has a rate that is not to be believed, and a cold one has new pods that are still slow. */
  readonly kind: 'Healthy' | 'Incident' | 'Doubtful' | 'Cold';
  readonly reading: Reading;
  /** As it was before this reading. */
  readonly health: Health;
  /** What is wrong just now, gravest first. It is empty in an incident that is dying down. */
  readonly signs: readonly Sign[];
  readonly incident: Incident | undefined;
  /** Why the rate is not believed. Once it has lasted it is learned from, and so in time becomes the usual one. */
  readonly doubt: string | undefined;
  /** Whether the rates follow the users' wishes. They may in an incident, if the SLA is missed narrowly, or has been for long. */
  readonly showsTraffic: boolean;
  /** By tier: whether its CPU is full, and a second sign confirms that. */
  readonly saturated: readonly boolean[];
  /** Whether a tier is full, of CPU or of workers. */
  readonly overloaded: boolean;
  /** Since the reading before, but at most a window. */
  readonly elapsed: Seconds;
  readonly memory: JudgeMemory;
}

export interface JudgeMemory extends Sightings {
  readonly time: Seconds | undefined;
  readonly health: Health;
  readonly incident: Incident | undefined;
  readonly doubtedSince: Seconds | undefined;
  readonly fullSince: readonly (Seconds | undefined)[];
}

/** Beyond this multiple of the SLA, clients slow down, give up or retry, and counters fall behind. */
export const FAR_OVER = 2;
/** By then they have settled down, and their rate moves with the traffic again. */
const ADJUSTED_WINDOWS = 10;
/** More errors than this are never a new normal. */
const MOST_ACCEPTED_ERRORS = 0.25;
/** A false sample has passed through by then. Calls that stay but use no CPU are a flood, until `incidentHold` has passed. */
const DOUBTED_WINDOWS = 5;
/** After a longer absence, what was usual before says nothing about now. */
const LONGEST_ABSENCE: Seconds = 1800;

export function blankJudge(tiers: number): JudgeMemory {
  const each = <Value>(value: Value): Value[] => Array<Value>(tiers).fill(value);
  return {
    time: undefined,
    health: { requests: undefined, time: undefined, errors: undefined, tiers: each(UNSEEN_TIER) },
    incident: undefined,
    doubtedSince: undefined,
    pods: each(UNSEEN_PODS),
    pooled: undefined,
    fullSince: each(undefined),
  };
}

export function judge(
  spec: Spec,
  observation: Observation,
  before: JudgeMemory,
  lines: readonly CpuLine[],
  now: Seconds,
  tuning: Tuning,
): Judgement {
  const absence = Math.abs(now - (before.time ?? now));
  const forgets = !before.incident && absence > LONGEST_ABSENCE + spec.scaling.interval;
  let { health } = forgets ? blankJudge(spec.tiers.length) : before;
  const { reading, sightings } = readingOf(spec, observation, before, health.requests?.mean, now, tuning);
  const { window, lag } = reading;

  const missed = slaMissed(spec, reading);
  const fullSince = reading.tiers.map((tier, index) =>
    isFull(spec, spec.tiers[index]!, tier, lines[index]!.demand)
      ? Math.min(before.fullSince[index] ?? now, now)
      : undefined,
  );
  // One high reading may be a glitch. A second sign must confirm it: a missed SLA, or else that it lasts.
  const saturated = fullSince.map(
    (since) => since !== undefined && (reading.time === undefined ? now - since >= window / 2 : missed !== undefined),
  );
  let signs = signsOf(spec, reading, health, saturated, before.incident, now, tuning);

  // Warming up passes by itself, and more new pods would only prolong it.
  const cold =
    !before.incident &&
    (reading.time ?? 0) < FAR_OVER * spec.sla.responseTime &&
    signs.every(({ reason }) => reason === 'SLAMissed') &&
    reading.tiers.some((tier, index) => isCold(tier, lines[index]!, tuning));
  if (cold) signs = [];

  let { incident } = before;
  if (signs[0]) incident = withSign(incident, signs[0], isQuiet(signs[0], reading), now);
  else if (incident && cannotBeSeen(incident, reading)) incident = { ...incident, lastSeen: now };
  else if (incident && Math.abs(now - incident.lastSeen) > window + lag) incident = undefined;

  const accepted = incident?.quietSince !== undefined && now - incident.quietSince >= spec.scaling.incidentHold;
  if (accepted) [incident, signs, health] = [undefined, [], blankJudge(spec.tiers.length).health];

  const strained = missed !== undefined || saturated.includes(true);
  const contradicted = strained
    ? undefined
    : contradiction(spec, reading, health, before.doubtedSince !== undefined, tuning);
  const doubtedSince = contradicted === undefined ? undefined : Math.min(before.doubtedSince ?? now, now);
  const patience = Math.max(DOUBTED_WINDOWS * window, contradicted?.byCpu ? spec.scaling.incidentHold : 0);
  const doubt = contradicted?.message;

  const kind = incident ? 'Incident' : doubt && now - doubtedSince! < patience ? 'Doubtful' : cold ? 'Cold' : 'Healthy';
  const elapsed = Math.min(absence, window);
  const narrowly = ({ reason }: Sign): boolean =>
    reason === 'SLAMissed' &&
    (reading.time! < FAR_OVER * spec.sla.responseTime || now - incident!.since > ADJUSTED_WINDOWS * window);
  const farOver = (reading.time ?? 0) > FAR_OVER * spec.sla.responseTime;
  const overloaded =
    saturated.includes(true) ||
    (farOver && (reading.errors ?? 0) > MOST_ACCEPTED_ERRORS) ||
    ((farOver || signs.some(({ reason }) => reason === 'ErrorsHigh')) &&
      !doubt &&
      showsBacklog(reading, health.requests?.mean ?? 0, now - (incident?.since ?? now), elapsed));
  return {
    kind,
    reading,
    health,
    signs,
    incident,
    doubt,
    showsTraffic: !doubt && signs.every(narrowly),
    saturated,
    overloaded,
    elapsed,
    memory: {
      time: now,
      health: kind === 'Healthy' ? withHealthyReading(health, reading, elapsed, now) : health,
      incident,
      doubtedSince,
      pods: sightings.pods,
      pooled: sightings.pooled,
      fullSince,
    },
  };
}

function signsOf(
  spec: Spec,
  reading: Reading,
  health: Health,
  saturated: readonly boolean[],
  incident: Incident | undefined,
  now: Seconds,
  tuning: Tuning,
): Sign[] {
  const signs: Sign[] = [];
  const add = (reason: Sign['reason'], message: string | undefined): unknown =>
    message && signs.push({ reason, message });
  add('SLAMissed', slaMissed(spec, reading));
  if (saturated.includes(true)) {
    add(
      'Saturated',
      `the CPU of ${spec.tiers.flatMap(({ name }, index) => (saturated[index] ? name : [])).join(', ')} is full`,
    );
  }
  add('ErrorsHigh', errorsHigh(reading, health));
  add('LoadCollapsed', loadCollapsed(spec, reading, health, incident?.reason === 'LoadCollapsed', now));
  if (!reading.ratesOnly)
    add('CPUCollapsed', cpuCollapsed(spec, reading, health, incident?.reason === 'CPUCollapsed', tuning));
  add('TimeCollapsed', timeCollapsed(reading, health, incident?.reason === 'TimeCollapsed', tuning));
  return signs;
}

export function shows({ signs }: Judgement, cause: Cause): boolean {
  return signs.some(({ reason }) => reason === cause);
}

function isQuiet({ reason }: Sign, { errors = 0 }: Reading): boolean {
  return reason !== 'SLAMissed' && reason !== 'Saturated' && errors <= MOST_ACCEPTED_ERRORS;
}

/** An incident has not ended just because its sign can no longer be read. */
function cannotBeSeen({ reason }: Incident, { requests, tiers, unread }: Reading): boolean {
  if (requests === undefined || tiers.some(({ calls }) => calls === undefined)) return true;
  if (reason === 'SLAMissed' || reason === 'TimeCollapsed') return unread.time;
  return reason === 'ErrorsHigh' ? unread.errors : reason !== 'LoadCollapsed' && unread.cpu;
}
