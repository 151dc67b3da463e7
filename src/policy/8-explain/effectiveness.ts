/** Whether the model fits the observed response time, and whether more replicas shorten it. */
import { formatDuration } from '../../api/duration.js';
import { loanInWords } from '../5-borrow/words.js';
import { limitOf } from '../5-borrow/trial.js';
import type { Case } from '../6-guard/guard.js';
import type { Conclusion } from '../types.js';

type Effectiveness = NonNullable<Conclusion['effectiveness']>;

/** Factors between the observed time and the model's. */
const FIT = { matches: 1.15, farOff: 2 };

export function effectivenessOf(situation: Case): Effectiveness {
  const { spec, judgement, estimate, borrowing } = situation;
  const { reading, signs, kind } = judgement;
  const { predicted } = estimate;
  const { time } = reading;
  const comparable = time !== undefined && predicted !== undefined && predicted < Infinity;
  const figures = comparable
    ? `the model predicts ${formatDuration(predicted)}, and ${formatDuration(time)} is observed`
    : '';
  const also = figures && `; ${figures}`;
  const failure = failureOf(situation);
  if (failure) return { ...failure, message: failure.message + also };
  const full = signs.find(({ reason }) => reason === 'Saturated');
  if (full)
    return {
      status: 'Unknown',
      reason: 'Saturated',
      message: `${full.message}, so more is planned for than is measured`,
    };

  const { loan } = borrowing.memory;
  const borrowed = loan && judgement.incident && loanInWords(loan, borrowing.terms);
  const ratio = comparable ? time / predicted : 1;
  // When the model too expects a miss, its figure is a cliff's edge, and means only "too slow".
  const bothMiss = comparable && Math.min(time, predicted) > spec.sla.responseTime;
  if (!bothMiss && ratio > FIT.farOff) {
    const next = borrowed ?? 'the counts follow the proven load; give the tiers their waitTime and concurrency';
    return { status: 'False', reason: 'ModelFarOff', message: `${figures}; ${next}` };
  }
  if (borrowed) return { status: 'Unknown', reason: 'Probing', message: borrowed + also };
  if (!comparable || kind !== 'Healthy')
    return {
      status: 'Unknown',
      reason: 'Calibrating',
      message: `waiting for steady, healthy traffic to compare with${also}`,
    };
  if (ratio < 1 / FIT.farOff)
    return {
      status: 'False',
      reason: 'ModelFarOff',
      message: `${figures}; check the tiers' cores, burstCores and serviceDemand`,
    };
  const fit = Math.max(ratio, 1 / ratio) <= FIT.matches ? 'matches' : 'is being corrected towards';
  return { status: 'True', reason: 'ModelTracks', message: `the model ${fit} the observed response time` };
}

/** What tierscale has done wrong in the present incident, or cannot do about it. */
function failureOf({ spec, judgement: { incident }, estimate, borrowing }: Case): Effectiveness | undefined {
  const { terms, memory } = borrowing;
  const { loan } = memory;
  if (!incident) return undefined;
  if (loan?.stage === 'Futile') {
    const reason =
      loan.verdict === 'Harmed' ? 'ScalingDidHarm' : loan.verdict === 'NotReady' ? 'PodsNotReady' : 'ReplicasDoNotHelp';
    return { status: 'False', reason, message: loanInWords(loan, terms) };
  }
  if (loan?.stage === 'Keeping') {
    const limited = loan.counts.some((count, index) => count >= limitOf(terms, index));
    const message = loanInWords(loan, terms) + (limited ? '; growthLimit allows no more' : '');
    return { status: 'False', reason: limited ? 'GrowthLimit' : 'ReplicasDoNotHelp', message };
  }
  const undone = spec.tiers.filter((_, index) => {
    const { bad } = estimate.memory.brackets[index]!;
    return bad && bad.since >= incident.since;
  });
  if (undone.length === 0) return undefined;
  const names = undone.map(({ name }) => name).join(', ');
  return {
    status: 'False',
    reason: 'ScalingDidHarm',
    message: `just after tierscale scaled down ${names}, ${incident.message}; that step is undone`,
  };
}
