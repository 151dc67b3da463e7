import type { Spec } from '../../api/spec.js';
import type { Policy } from '../policies/policy.js';
import { applicationFor, minutesIn, replay } from '../replay.js';
import { Tally, type Score } from '../score.js';
import type { Trace } from '../trace.js';

/** A rival's score, or undefined as soon as the score so far, which can only get worse, is hopeless. */
export function scoreUnless(
  spec: Spec,
  trace: Trace,
  policy: Policy,
  isHopeless: (score: Score) => boolean,
): Score | undefined {
  const tally = new Tally(spec.sla.responseTime, minutesIn(trace));
  for (const minute of replay(applicationFor(spec, trace, false), policy, trace)) {
    tally.add(minute);
    if (isHopeless(tally.score)) return undefined;
  }
  return tally.score;
}
