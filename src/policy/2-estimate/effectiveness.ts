/** Whether the model fits the observed response time, and whether more replicas shorten it. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Decision } from '../types.js';
import type { Experiment } from './evidence/experiment.js';

/** Factors between the observed time and the model's. */
const FIT = { matches: 1.15, farOff: 2 };

/** `predicted` is for the pods that served the window; undefined if there is nothing to compare. */
export function effectivenessOf(
  { reading, signs, kind }: Judgement,
  experiment: Experiment | undefined,
  predicted: Seconds | undefined,
  sla: Seconds,
): NonNullable<Decision['effectiveness']> {
  const { time } = reading;
  const comparable = time !== undefined && predicted !== undefined && predicted < Infinity;
  const figures = comparable
    ? `the model predicts ${formatDuration(predicted)}, and ${formatDuration(time)} is observed`
    : '';
  const also = figures && `; ${figures}`;
  if (experiment?.stage === 'Futile') {
    const message = `more replicas did not help, so none are added for this${also}; look for a slow dependency or a lock`;
    return { status: 'False', reason: 'ReplicasDoNotHelp', message };
  }
  const full = signs.find(({ reason }) => reason === 'Saturated');
  if (full)
    return {
      status: 'Unknown',
      reason: 'Saturated',
      message: `${full.message}, so more is planned for than is measured`,
    };

  const ratio = comparable ? time / predicted : 1;
  // When the model too expects a miss, its figure is a cliff's edge, and means only "too slow".
  const bothMiss = comparable && Math.min(time, predicted) > sla;
  if (!bothMiss && ratio > FIT.farOff) {
    const next = experiment
      ? 'trying more replicas'
      : 'the counts follow the proven load; give the tiers their waitTime and concurrency';
    return { status: 'False', reason: 'ModelFarOff', message: `${figures}; ${next}` };
  }
  if (experiment) return { status: 'Unknown', reason: 'Probing', message: `trying more replicas${also}` };
  if (!comparable || kind !== 'Healthy') {
    return {
      status: 'Unknown',
      reason: 'Calibrating',
      message: `waiting for steady, healthy traffic to compare with${also}`,
    };
  }
  if (ratio < 1 / FIT.farOff) {
    return {
      status: 'False',
      reason: 'ModelFarOff',
      message: `${figures}; check the tiers' cores, burstCores and serviceDemand`,
    };
  }
  const fit = Math.max(ratio, 1 / ratio) <= FIT.matches ? 'matches' : 'is being corrected towards';
  return { status: 'True', reason: 'ModelTracks', message: `the model ${fit} the observed response time` };
}
