import { percent } from '../text/format.js';
import type { Simulation } from '../what-if/simulation.js';

/** How far tierscale's forecast was from the load that came, over the scored minutes. */
export function forecastSummary({ policies, warmUpMinutes }: Simulation): string {
  const { rate, forecast } = policies[0]!.series;
  const errors = rate
    .flatMap((came, minute) => {
      const expected = forecast[minute];
      return minute < warmUpMinutes || expected === undefined || came === 0 ? [] : [Math.abs(expected / came - 1)];
    })
    .sort((one, other) => one - other);
  if (errors.length === 0) return 'tierscale made no forecast.';
  const within = (part: number): string => percent(errors[Math.ceil(part * errors.length) - 1]!, 1);
  return (
    'Each forecast is drawn at the time that it was for, without the margin that tierscale adds. ' +
    `It was within ${within(0.5)} of the load in half of the minutes, and within ${within(0.95)} in 95% of them.`
  );
}
