/** The first stage: what kind of minute this is. Every later stage takes its word, and has no rule of its own. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Observation } from '../types.js';
import { contradiction } from './contradiction.js';
import { withHealthyPods, type DayHigh } from './day-high.js';
import { UNSEEN_TIER, withHealthyReading, type Health } from './health.js';
import { withSign, type Incident, type Sign } from './incident.js';
import type { PodLog } from './pods.js';
import { readingOf, type Reading } from './reading.js';
import { isFull } from './saturation.js';
import { cpuCollapsed, errorsHigh, loadCollapsed, slaMissed } from './signs.js';

export interface Judgement {
  /** Only a healthy minute teaches anything. A doubtful one has a rate that is not to be believed. */
  readonly kind: 'Healthy' | 'Incident' | 'Doubtful';
  readonly reading: Reading;
  /** As it was before this reading. */
  readonly health: Health;
  /** What is wrong just now, gravest first. It is empty in an incident that is dying down. */
  readonly signs: readonly Sign[];
  readonly incident: Incident | undefined;
  /** Why the rate is not believed. */
  readonly doubt: string | undefined;
  /** Whether the rates follow the users' wishes. They may in an incident, if the SLA is missed narrowly, or has been for long. */
  readonly showsTraffic: boolean;
  /** By tier: whether its CPU is full, and a second sign confirms that. */
  readonly saturated: readonly boolean[];
  /** Since the reading before, but at most a window. */
  readonly elapsed: Seconds;
  readonly memory: JudgeMemory;
}

export interface JudgeMemory {
  readonly time: Seconds | undefined;
  readonly health: Health;
  readonly incident: Incident | undefined;
  readonly doubtedSince: Seconds | undefined;
  readonly dayHighs: readonly (DayHigh | undefined)[];
  readonly podLogs: readonly PodLog[];
  readonly fullSince: readonly (Seconds | undefined)[];
}

/** Beyond this multiple of the SLA, clients slow down, give up or retry, and counters fall behind. */
export const FAR_OVER = 2;
/** By then they have settled down, and their rate moves with the traffic again. */
const ADJUSTED_WINDOWS = 10;
/** More errors than this are never a new normal. */
const MOST_ACCEPTED_ERRORS = 0.25;
/** A false sample has passed through by then. A rate that stays is real, and its calls are just cheap. */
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
    dayHighs: each(undefined),
    podLogs: each<PodLog>([]),
    fullSince: each(undefined),
  };
}

/** `demands` are those known so far. */
export function judge(
  spec: Spec,
  observation: Observation,
  before: JudgeMemory,
  demands: readonly (Seconds | undefined)[],
  now: Seconds,
): Judgement {
  const absence = Math.abs(now - (before.time ?? now));
  const forgets = !before.incident && absence > LONGEST_ABSENCE + spec.scaling.interval;
  let { health } = forgets ? blankJudge(spec.tiers.length) : before;
  const reading = readingOf(spec, observation, before.podLogs, now);
  const { window, lag } = reading;

  const missed = slaMissed(spec, reading);
  const fullSince = reading.tiers.map((tier, index) =>
    isFull(spec, spec.tiers[index]!, tier, demands[index]) ? Math.min(before.fullSince[index] ?? now, now) : undefined,
  );
  // One high reading may be a glitch. A second sign must confirm it: a missed SLA, or else that it lasts.
  const saturated = fullSince.map(
    (since) => since !== undefined && (reading.time === undefined ? now - since >= window / 2 : missed !== undefined),
  );
  let signs = signsOf(spec, reading, health, saturated, before.incident, now);

  let { incident } = before;
  if (signs[0]) incident = withSign(incident, signs[0], isQuiet(signs[0], reading), now);
  else if (incident && cannotBeSeen(incident, observation, reading)) incident = { ...incident, lastSeen: now };
  else if (incident && Math.abs(now - incident.lastSeen) > window + lag) incident = undefined;

  const accepted = incident?.quietSince !== undefined && now - incident.quietSince >= spec.scaling.incidentHold;
  if (accepted) [incident, signs, health] = [undefined, [], blankJudge(spec.tiers.length).health];

  const strained = missed !== undefined || saturated.includes(true);
  const contradicted = strained ? undefined : contradiction(spec, reading, health, before.doubtedSince !== undefined);
  const doubtedSince = contradicted === undefined ? undefined : Math.min(before.doubtedSince ?? now, now);
  const doubt = now - (doubtedSince ?? now) < DOUBTED_WINDOWS * window ? contradicted : undefined;

  const kind = incident ? 'Incident' : doubt ? 'Doubtful' : 'Healthy';
  const elapsed = Math.min(absence, window);
  const narrowly = ({ reason }: Sign): boolean =>
    reason === 'SLAMissed' &&
    (reading.time! < FAR_OVER * spec.sla.responseTime || now - incident!.since > ADJUSTED_WINDOWS * window);
  return {
    kind,
    reading,
    health,
    signs,
    incident,
    doubt,
    showsTraffic: !doubt && signs.every(narrowly),
    saturated,
    elapsed,
    memory: {
      time: now,
      health: kind === 'Healthy' ? withHealthyReading(health, observation, reading, elapsed, now) : health,
      incident,
      doubtedSince,
      dayHighs:
        kind === 'Healthy' && !reading.ratesOnly
          ? before.dayHighs.map((high, index) => withHealthyPods(high, reading.tiers[index]!.pods, window, now))
          : before.dayHighs,
      podLogs: reading.tiers.map((tier) => tier.podLog),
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
  if (!reading.ratesOnly) add('CPUCollapsed', cpuCollapsed(spec, reading, health, incident?.reason === 'CPUCollapsed'));
  return signs;
}

function isQuiet({ reason }: Sign, { errors = 0 }: Reading): boolean {
  return reason !== 'SLAMissed' && reason !== 'Saturated' && errors <= MOST_ACCEPTED_ERRORS;
}

/** An incident has not ended just because its sign can no longer be read. */
function cannotBeSeen({ reason }: Incident, observation: Observation, { requests, tiers }: Reading): boolean {
  if (requests === undefined || tiers.some(({ calls }) => calls === undefined)) return true;
  if (reason === 'SLAMissed') return requests > 0 && observation.responseTime === 'unknown';
  if (reason === 'ErrorsHigh') return requests > 0 && observation.errorRatio === 'unknown';
  return reason !== 'LoadCollapsed' && observation.tiers.some(({ cpuUsage }) => cpuUsage === 'unknown');
}
