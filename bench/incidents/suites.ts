/** The benchmark's three suites. Each plays the given seeds, and gives its tables. */
import { percent } from '../../src/text/format.js';
import { fixedCounts, hpaAtHalf, play, type Entrant } from '../../testbed/world/play.js';
import { markdownTable } from '../markdown.js';
import { geometricMean, mean, quantile } from '../statistics.js';
import { LASTING } from './incidents.js';
import { costAfter, peakOf, score, type Score } from './score.js';
import { settle } from './settling.js';
import { randomStory } from './stories.js';
import { wideStory } from './wide.js';

/** The minutes for which a policy may be behind fixed counts: as a rule, and where extra pods do harm. */
const GRACE = { usual: 3, harmful: 10 };
/** There are this many stories of incidents for each one of settling. */
const SETTLING_SHARE = 20;

export type Suite = (seeds: readonly number[], entrant: Entrant) => string[];

interface Run extends Score {
  readonly seed: number;
  /** The rows of the table that it counts in. */
  readonly groups: readonly string[];
  readonly late: boolean;
}

interface WideRun extends Run {
  readonly peak: number;
  /** Undefined if the incident has a lasting effect. */
  readonly after: number | undefined;
}

type Columns<Row> = Record<string, (runs: readonly Row[]) => string>;

const share = (flags: boolean[], digits?: number): string =>
  flags.length > 0 ? percent(mean(flags.map(Number)), digits) : '';

const COLUMNS: Columns<Run> = {
  Runs: (runs) => String(runs.length),
  'Minutes missed': (runs) => mean(runs.map((run) => run.minutesMissed)).toFixed(2),
  'Minutes caused': (runs) => mean(runs.map((run) => run.minutesCaused)).toFixed(2),
  'Cost, × fixed': (runs) => geometricMean(runs.map((run) => run.cost)).toFixed(3),
  'Back in time': (runs) =>
    share(
      runs.map((run) => !run.late),
      2,
    ),
  'Stay broken': (runs) => String(runs.filter((run) => run.staysBroken).length),
};

const WIDE_COLUMNS: Columns<WideRun> = {
  ...COLUMNS,
  'Peak, p99': (runs) =>
    quantile(
      runs.map((run) => run.peak),
      0.99,
    ).toFixed(1),
  'Peak above 3': (runs) => String(runs.filter((run) => run.peak > 3).length),
  'Cost back in an hour': (runs) =>
    share(
      runs.flatMap(({ after }) => (after === undefined ? [] : after <= 1.1)),
      1,
    ),
};

function tableOf<Row extends Run>(runs: readonly Row[], columns: Columns<Row>): string {
  const places = new Map(
    runs.flatMap(({ groups }) => groups.map((group, place) => [group, Math.min(place, 2)] as const)),
  );
  const rows = [...places.keys()]
    .sort((one, other) => places.get(one)! - places.get(other)! || one.localeCompare(other))
    .map((group) => [
      group,
      ...Object.values(columns).map((cell) => cell(runs.filter((run) => run.groups.includes(group)))),
    ]);
  return markdownTable(['Stories', ...Object.keys(columns)], rows);
}

function seedsOf<Row extends Run>(title: string, runs: readonly Row[], figure: (run: Row) => number): string {
  return `${title}: ${runs.map((run) => `${run.seed} (${Number(figure(run).toFixed(2))})`).join(', ') || 'none'}`;
}

const plain: Suite = (seeds, entrant) => {
  const runs = seeds.flatMap((seed) => {
    const story = randomStory(seed);
    const fixed = play(story, fixedCounts);
    const entries = [
      { groups: ['all, under tierscale', story.kind], frames: play(story, entrant) },
      { groups: ['all, under an HPA at 50%'], frames: play(story, hpaAtHalf) },
      { groups: ['all, on fixed counts'], frames: fixed },
    ];
    return entries.map(({ groups, frames }): Run => {
      const scored = score(frames, fixed);
      return { ...scored, seed, groups, late: scored.behind > GRACE.usual };
    });
  });
  const late = runs.filter((run) => run.late && run.groups.length > 1);
  return [tableOf(runs, COLUMNS), seedsOf('Late', late, (run) => run.behind)];
};

const wide: Suite = (seeds, entrant) => {
  const runs = seeds.map((seed): WideRun => {
    const story = wideStory(seed);
    const { kind, traits, replicas, start, end } = story;
    const frames = play(story, entrant);
    const scored = score(frames, play(wideStory(seed), fixedCounts));
    const harmful = traits.includes('a connection limit') || traits.includes('contention');
    const passes = kind !== 'nothing happens' && !LASTING.includes(kind);
    return {
      ...scored,
      seed,
      groups: ['all', kind, ...traits.map((trait) => `with ${trait}`)],
      late: scored.behind > (harmful ? GRACE.harmful : GRACE.usual),
      peak: peakOf(frames, replicas, start),
      after: passes ? costAfter(frames, play(wideStory(seed, true), entrant), end) : undefined,
    };
  });
  return [
    tableOf(runs, WIDE_COLUMNS),
    seedsOf(
      'Late',
      runs.filter((run) => run.late),
      (run) => run.behind,
    ),
    seedsOf(
      'Peak above 3',
      runs.filter((run) => run.peak > 3),
      (run) => run.peak,
    ),
    seedsOf(
      'Dear an hour after',
      runs.filter(({ after = 0 }) => after > 1.1),
      (run) => run.after!,
    ),
  ];
};

const settling: Suite = (seeds, entrant) => {
  const rows = [
    { title: 'Three times the replicas, after one hour', spare: 3, minutes: 60 },
    { title: 'Twice the replicas, after two hours', spare: 2, minutes: 120 },
  ].map(({ title, spare, minutes }) => {
    const outcomes = seeds
      .slice(0, Math.ceil(seeds.length / SETTLING_SHARE))
      .map((seed) => settle(seed, spare, minutes, entrant));
    const costs = outcomes.map((outcome) => outcome.cost);
    return [
      title,
      String(costs.length),
      geometricMean(costs).toFixed(2),
      share(costs.map((cost) => cost <= 1.1)),
      Math.max(...costs).toFixed(2),
      percent(mean(outcomes.map((outcome) => outcome.attainment)), 2),
    ];
  });
  return [markdownTable(['Start', 'Runs', 'Cost, × informed', 'Within 10%', 'Worst', 'Minutes in SLA'], rows)];
};

export const SUITES: Record<string, Suite> = { plain, wide, settling };
