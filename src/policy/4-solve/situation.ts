import type { Seconds } from '../../api/duration.js';
import type { Spec } from '../../api/spec.js';
import type { Judgement } from '../1-judge/judge.js';
import type { Estimate } from '../2-estimate/estimate.js';
import type { Forecast } from '../3-forecast/forecast.js';
import type { Tuning } from '../tuning.js';
import type { Floor } from './floor.js';
import type { Sizer } from './sizer.js';
import type { Standing } from './standing.js';

/** What the first four stages have found. */
export interface Situation {
  readonly spec: Spec;
  readonly judgement: Judgement;
  readonly estimate: Estimate;
  readonly forecast: Forecast;
  readonly standings: readonly Standing[];
  readonly floors: readonly (Floor | undefined)[];
  readonly sizer: Sizer;
  readonly now: Seconds;
  readonly tuning: Tuning;
}
