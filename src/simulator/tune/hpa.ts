import type { Spec } from '../../api/spec.js';
import { hpa } from '../policies/hpa.js';
import type { Score } from '../score.js';
import type { Trace } from '../trace.js';
import { scoreUnless } from './trial.js';

/** Every whole percentage. The likeliest come first, so that the replays of the others can be cut short. */
const TARGETS = Array.from({ length: 100 }, (_, index) => index + 1)
  .toSorted((one, other) => Math.abs(one - 60) - Math.abs(other - 60))
  .map((percent) => percent / 100);
/** A target that is below this share of one that reaches the attainment only adds pods, and is not tried. */
const WORTH_TRYING = 0.85;

/**
 * The cheapest HPA target that reaches the spec's attainment on this trace, in hindsight. If none does, the one
 * that comes closest.
 */
export function tuneHpa(spec: Spec, trace: Trace, onProgress?: (share: number) => void): number {
  const attained = ({ attainment }: Score): number => Math.min(attainment, spec.sla.attainment);
  // The most generous target shows what can be attained. Overload is slow to replay, so this saves the most time.
  const least = attained(scoreUnless(spec, trace, hpa(spec, Math.min(...TARGETS)), () => false)!);
  let best: { target: number; score: Score } | undefined;
  const isWorse = (score: Score): boolean => {
    if (!best) return score.attainment < least;
    const lead = attained(score) - attained(best.score);
    return lead < 0 || (lead === 0 && score.cost >= best.score.cost);
  };
  for (const [index, target] of TARGETS.entries()) {
    const isNeedless = best && best.score.attainment >= spec.sla.attainment && target < WORTH_TRYING * best.target;
    const score = isNeedless ? undefined : scoreUnless(spec, trace, hpa(spec, target), isWorse);
    if (score) best = { target, score };
    onProgress?.((index + 1) / TARGETS.length);
  }
  return best!.target;
}
