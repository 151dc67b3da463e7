/** Made-up traffic whose surges recur, stop, move, or follow no pattern at all. */
import { DAY, HOUR, surgingTraffic, WEEK, type Surging } from '../../testbed/surges.js';

const at = (minute: number, period: number, ...offsets: number[]): boolean => offsets.includes(minute % period);
const THRICE_A_DAY = [9 * HOUR, 13 * HOUR + 30, 20 * HOUR];
/** When a pattern stops or moves. */
const CHANGE = WEEK;

const SCENARIOS: Record<string, Partial<Surging> & Pick<Surging, 'startsAt'>> = {
  'A surge every hour': { startsAt: (minute) => at(minute, HOUR, 17) },
  'Three a day': { startsAt: (minute) => at(minute, DAY, ...THRICE_A_DAY) },
  'Three a day, on weekdays': { startsAt: (minute) => minute % WEEK < 5 * DAY && at(minute, DAY, ...THRICE_A_DAY) },
  'No pattern: noise': { startsAt: () => false, swing: 0, deviation: 0.15 },
  'No pattern: 3 surges a day': { startsAt: (_, random) => random() < 3 / DAY },
  'No pattern: 24 surges a day': { startsAt: (_, random) => random() < 24 / DAY },
  'Every hour, then none': { startsAt: (minute) => minute < CHANGE && at(minute, HOUR, 17) },
  'Three a day, then none': { startsAt: (minute) => minute < CHANGE && at(minute, DAY, ...THRICE_A_DAY) },
  'Three a day, then an hour later': {
    startsAt: (minute) => at(minute < CHANGE ? minute : minute - HOUR, DAY, ...THRICE_A_DAY),
  },
};

export function scenarios(seed: number): [name: string, rates: number[]][] {
  return Object.entries(SCENARIOS).map(([name, how]) => [name, surgingTraffic({ minutes: 2 * WEEK, seed, ...how })]);
}
