/** `npm run bench:incidents -- [RUNS] [FIRST_SEED]`: random applications, wrong manifests and incidents. */
import { percent } from '../../src/text/format.js';
import { markdownTable } from '../markdown.js';
import { geometricMean, mean, quantile } from '../statistics.js';
import { fixedCounts, hpaAtHalf, play } from '../../testbed/world/play.js';
import { score, type Score } from './score.js';
import { settle } from './settling.js';
import { KINDS, randomStory } from './stories.js';

const GRACE_MINUTES = 3;
const POLICIES = ['tierscale', 'HPA at 50%', 'fixed counts'];

const [runs = 2000, first = 10_000] = process.argv.slice(2).map(Number);
if (![runs, first].every(Number.isSafeInteger) || runs < KINDS.length) {
  console.error(`usage: npm run bench:incidents -- [RUNS] [FIRST_SEED], with at least ${KINDS.length} runs`);
  process.exit(2);
}

const results = Array.from({ length: runs }, (_, index) => {
  if (index % 200 === 0) console.error(`${index} of ${runs}`);
  const story = randomStory(first + index);
  const fixed = play(story, fixedCounts);
  const scores = [play(story), play(story, hpaAtHalf), fixed].map((frames) => score(frames, fixed));
  return { seed: story.seed, kind: story.kind, scores };
});

const scoresOf = (policy: number, kind?: string): Score[] =>
  results.filter((result) => (kind ?? result.kind) === result.kind).map(({ scores }) => scores[policy]!);
const missed = (scores: Score[]): string => mean(scores.map(({ minutesMissed }) => minutesMissed)).toFixed(1);
const cost = (scores: Score[]): string => geometricMean(scores.map((one) => one.cost)).toFixed(2);

const byPolicy = POLICIES.map((name, policy) => {
  const scores = scoresOf(policy);
  return [
    name,
    missed(scores),
    cost(scores),
    quantile(
      scores.map((one) => one.cost),
      0.99,
    ).toFixed(1),
    percent(mean(scores.map(({ behind }) => Number(behind <= GRACE_MINUTES))), 2),
    `${Math.max(...scores.map(({ behind }) => behind))} min`,
    String(scores.filter(({ staysBroken }) => staysBroken).length),
  ];
});
const byKind = KINDS.map((kind) => [
  kind,
  POLICIES.map((_, policy) => missed(scoresOf(policy, kind))).join(' / '),
  [0, 1].map((policy) => cost(scoresOf(policy, kind))).join(' / '),
]);

const titles = [
  'Policy',
  'Minutes missed',
  'Cost, × fixed',
  'Cost, p99',
  'Back within 3 min',
  'Longest behind',
  'Stays broken',
];
console.log(`${runs} runs, from seed ${first}.\n\n${markdownTable(titles, byPolicy)}\n`);
console.log(markdownTable(['Incident', 'Minutes missed: tierscale / HPA / fixed', 'Cost: tierscale / HPA'], byKind));
const settling = [
  { title: 'Three times the replicas, after one hour', spare: 3, minutes: 60 },
  { title: 'Twice the replicas, after two hours', spare: 2, minutes: 120 },
].map(({ title, spare, minutes }) => {
  const outcomes = Array.from({ length: Math.ceil(runs / 20) }, (_, index) => settle(first + index, spare, minutes));
  const costs = outcomes.map((outcome) => outcome.cost);
  const shareWithin = (most: number): string => percent(mean(costs.map((ratio) => Number(ratio <= most))));
  const attainment = percent(mean(outcomes.map((outcome) => outcome.attainment)), 2);
  return [
    title,
    String(costs.length),
    geometricMean(costs).toFixed(2),
    shareWithin(1.1),
    shareWithin(1.15),
    Math.max(...costs).toFixed(2),
    attainment,
  ];
});
console.log(
  `\n${markdownTable(['Start', 'Runs', 'Cost, × informed', 'Within 10%', 'Within 15%', 'Worst', 'Minutes in SLA'], settling)}`,
);
const late = results.filter(({ scores }) => scores[0]!.behind > GRACE_MINUTES);
console.error(
  `\nSeeds on which tierscale was late: ${late.map(({ seed, scores }) => `${seed} (${scores[0]!.behind})`).join(', ') || 'none'}`,
);
