/**
 * Tells when the machine was too busy for a measurement to mean anything. It goes by how late the load generator was,
 * never by how slow the answers were.
 */
import type { Seconds } from '../../src/api/duration.js';
import { mean } from '../statistics.js';
import type { Outcome } from './load.js';

/** On an idle machine, timers are late by about a millisecond. */
const MOST_MEAN_LATENESS: Seconds = 0.003;
const STRETCH: Seconds = 15;

export function isStarved(outcomes: readonly Outcome[]): boolean {
  return mean(outcomes.map(({ late }) => late)) > MOST_MEAN_LATENESS;
}

/** Leaves out each starved stretch, and the next one, which inherits its queues. */
export function unstarved(outcomes: readonly Outcome[]): Outcome[] {
  const stretches: Outcome[][] = [];
  for (const outcome of outcomes) (stretches[Math.floor(outcome.due / STRETCH)] ??= []).push(outcome);
  return stretches.filter((own, index) => !isStarved(own) && !isStarved(stretches[index - 1] ?? own)).flat();
}
