/** `npm run bench:learning`: how soon, and at what cost, tierscale recovers from a manifest that is wrong. */
import { percent } from '../../src/text/format.js';
import { markdownTable } from '../markdown.js';
import { mean } from '../statistics.js';
import { SCENARIOS, type Scenario } from './scenarios.js';
import { hpaAt, informed, learner, trial, type Entrant, type Outcome } from './trial.js';

const SEEDS = [1, 2, 3, 4, 5];
const ATTAINMENT = 0.99;

function trials(scenario: Scenario, entrant: (seed: number) => Entrant): Outcome[] {
  // Request by request, a trial takes seconds rather than milliseconds.
  const seeds = scenario.sla.percentile === undefined ? SEEDS : SEEDS.slice(0, 2);
  return seeds.map((seed) => trial(scenario, entrant(seed), seed));
}

const costOf = (outcomes: Outcome[]): number => mean(outcomes.map(({ cost }) => cost));
const attainmentOf = (outcomes: Outcome[]): number => mean(outcomes.map(({ attainment }) => attainment));

/** The highest whole setting, in hindsight, that reaches the attainment. */
function tuned(scenario: Scenario, [low, high]: [number, number], entrant: (setting: number) => Entrant): number {
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (attainmentOf(trials(scenario, () => entrant(middle))) >= ATTAINMENT) low = middle;
    else high = middle - 1;
  }
  return low;
}

function recoveryOf(outcomes: Outcome[]): string {
  const worst = Math.max(...outcomes.map(({ recovery }) => recovery ?? Infinity));
  return worst < Infinity ? `${worst} min` : 'never';
}

const rows = SCENARIOS.map((scenario) => {
  console.error(scenario.name);
  // Nothing meets an SLA that the outside time alone breaks, so the rivals are tuned as if that step had not come.
  const curable = { ...scenario, after: { ...scenario.after, outside: 0 } };
  const meanTarget =
    scenario.sla.percentile === undefined
      ? scenario.sla.responseTime
      : tuned(scenario, [100, 227], (ms) => informed(scenario, ms / 1000)) / 1000;
  const target = tuned(curable, [30, 93], (setting) => hpaAt(scenario, setting / 100)) / 100;

  const ours = trials(scenario, (seed) => learner(scenario, seed));
  const truth = costOf(trials(scenario, () => informed(scenario, meanTarget)));
  const rival = trials(scenario, () => hpaAt(scenario, target));
  const cells = (outcomes: Outcome[]): string[] => [
    recoveryOf(outcomes),
    (costOf(outcomes) / truth).toFixed(2),
    percent(attainmentOf(outcomes), 1),
  ];
  return [scenario.name, ...cells(ours), percent(target), ...cells(rival)];
});

const titles = ['Back in SLA', 'Cost, ×', 'Minutes in SLA'];
console.log(markdownTable(['Scenario', ...titles, 'hpa-tuned target', ...titles], rows));
