/** Brings every tier's bracket up to date with a reading. */
import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import { blameOf } from '../1-judge/blame.js';
import { shows, type Judgement } from '../1-judge/judge.js';
import { NOTICEABLE } from '../1-judge/overload.js';
import type { Tuning } from '../tuning.js';
import { afterHarm, renewed, stepOnTrial, withHealthyLoad, withStep, type Bracket } from './bracket.js';
import { roomOf, type Fit } from './room.js';

/** What the last decision's loan has to say. */
export interface LoanNews {
  /** By tier that has borrowed replicas, the load that it had before. */
  readonly loadsBefore: readonly (number | undefined)[];
  /** Whether more replicas have turned out not to cure the incident, which no scale-down can then have caused. */
  readonly futile: boolean;
  /** Whether all have been given back, and that made nothing worse. */
  readonly atHome: boolean;
}

export const NO_LOAN: LoanNews = { loadsBefore: [], futile: false, atHome: false };

export interface Known extends Fit, LoanNews {
  /** As learned from CPU usage. */
  readonly demands: readonly (Seconds | undefined)[];
}

export function weigh(
  spec: Spec,
  judgement: Judgement,
  before: readonly Bracket[],
  known: Known,
  now: Seconds,
  tuning: Tuning,
): readonly Bracket[] {
  const { reading, incident, kind } = judgement;
  if (!reading.watchesUsers) return before;
  const suffering =
    (shows(judgement, 'SLAMissed') || shows(judgement, 'ErrorsHigh')) && !shows(judgement, 'CPUCollapsed');
  const suspects = suffering ? blameOf(spec, judgement).suspects : [];

  return before.map((earlier, index) => {
    const { calls = 0 } = reading.tiers[index]!;
    const demand = known.demands[index];
    let bracket = renewed(earlier, reading.tiers[index]!, demand, now);
    if (!incident || incident.since === now) bracket = withStep(bracket, judgement, index, now);
    if (kind === 'Healthy')
      return withHealthyLoad(
        bracket,
        judgement,
        index,
        { room: roomOf(spec, judgement, known, bracket, index, tuning), demand },
        now,
      );

    const [step, bad] = [stepOnTrial(bracket, reading, now), bracket.bad];
    if (suffering && step) bracket = { ...bracket, onTrial: undefined };
    // A surge does harm by being sudden. It says little about the limit, which its requests may far exceed.
    const surged = calls > NOTICEABLE * (bracket.calls ?? Infinity);
    if (step && suspects[index] && !surged) return afterHarm(bracket, step, reading, now, tuning);

    // Harm that more replicas do not cure, or that soon comes again with no scale-down, was none of the last one's doing.
    const isNew = bad !== undefined && incident !== undefined && bad.since >= incident.since;
    const isDoubtful = bracket.returning !== undefined || now - (bad?.since ?? -Infinity) < tuning.retryAfter;
    if (isNew ? known.futile : suffering && incident!.since === now && isDoubtful)
      bracket = { ...bracket, bad: undefined, lapsed: 0 };

    const goal = known.loadsBefore[index];
    if (goal !== undefined)
      return {
        ...bracket,
        returning: {
          load: 0,
          goal: Math.min(goal, bracket.good ?? 0),
          time: bracket.returning?.time ?? judgement.health.time ?? 0,
        },
      };
    return known.atHome && bracket.returning ? { ...bracket, returning: undefined } : bracket;
  });
}
