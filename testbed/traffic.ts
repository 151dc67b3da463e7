import { noise, seeded } from './random.js';

/** A made-up day of a shop, in requests a second for each minute: lunchtime, evening, a sale at 15:00, and noise. */
export function dayOfTraffic(): number[] {
  const random = seeded(1);
  const bump = (hour: number, middle: number, width: number): number => Math.exp(-(((hour - middle) / width) ** 2));
  return Array.from({ length: 24 * 60 }, (_, minute) => {
    const hour = minute / 60;
    const sale = hour < 15 ? 0 : 450 * Math.min(1, (hour - 15) * 6) * Math.exp(15 - hour);
    const level = 120 + 520 * bump(hour, 12, 3) + 820 * bump(hour, 20, 2) + sale;
    return level * noise(random, 1.2 / Math.sqrt(level));
  });
}
