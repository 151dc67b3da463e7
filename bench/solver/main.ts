/** `npm run bench:solver`: the solver against HiGHS and against its own bounds, in one process. */
import { readFileSync } from 'node:fs';
import { formatDuration, type Seconds } from '../../dist/api/duration.js';
import { solve, type Problem, type SolveOptions } from '../../dist/solver/index.js';
import { percent } from '../../dist/text/format.js';
import { seeded } from '../../testbed/random.js';
import { markdownTable } from '../markdown.js';
import { mean, median, secondsFor } from '../statistics.js';
import { longestStall } from './event-loop.js';
import { prepareHighs } from './highs.js';

interface Case {
  name: string;
  problem: Problem;
  optimalCost: number | null;
}

const EXACT: SolveOptions = { algorithm: 'Exact' };
const CASES = (JSON.parse(readFileSync('test/solver/fixtures/solver-cases.json', 'utf8')) as Case[]).filter(
  ({ optimalCost }) => optimalCost !== null,
);
const random = seeded(1);

/** The median of five batches, each long enough for the clock. */
function timeOf(work: () => unknown): Seconds {
  const repeats = Math.ceil(0.002 / secondsFor(work));
  const batch = (): void => {
    for (let done = 0; done < repeats; done++) work();
  };
  return median([1, 2, 3, 4, 5].map(() => secondsFor(batch) / repeats));
}

const solveTime = (problem: Problem, options: SolveOptions): Seconds => timeOf(() => solve(problem, options));

/** Loads of 0.2 to 1 times `load`, prices of four digits, and an SLA of 1.5 to 4 times the time with no queueing. */
function generate(count: number, tiers: number, load: number): Problem[] {
  return Array.from({ length: count }, () => {
    const drawn = Array.from({ length: tiers }, () => {
      const serviceDemand = 0.001 + 0.03 * random();
      const arrivalRate = (load * (0.2 + 0.8 * random())) / serviceDemand;
      return { arrivalRate, serviceDemand, cost: Number((0.01 + random()).toFixed(4)), maxReplicas: 2 ** 31 - 1 };
    });
    return {
      responseTime: (1.5 + 2.5 * random()) * tiers * mean(drawn.map((tier) => tier.serviceDemand)),
      tiers: drawn,
    };
  });
}

function section(title: string, columns: string[], rows: string[][]): void {
  console.log(`## ${title}\n\n${markdownTable(columns, rows)}\n`);
}

function againstHighs(family: string): string[] {
  const runs = CASES.filter(({ name }) => name.startsWith(family)).map(({ problem, optimalCost }) => {
    const rivals = prepareHighs(problem, solve(problem, EXACT).replicas);
    const isOptimal = (cost: number): boolean => Math.abs(cost / optimalCost! - 1) < 1e-9;
    const right = [isOptimal(solve(problem, EXACT).cost), rivals.some((rival) => isOptimal(rival()))];
    return { ours: solveTime(problem, EXACT), theirs: Math.min(...rivals.map(timeOf)), right };
  });
  const [ours, theirs] = [median(runs.map((run) => run.ours)), median(runs.map((run) => run.theirs))];
  const least = Math.min(...runs.map((run) => run.theirs / run.ours));
  const right = [0, 1].map((solver) => runs.filter((run) => run.right[solver]).length).join(' / ');
  return [
    family,
    String(runs.length),
    formatDuration(ours),
    formatDuration(theirs),
    `${(theirs / ours).toFixed(0)}×`,
    `${least.toFixed(0)}×`,
    right,
  ];
}

function byLoad(load: number): string[] {
  const problems = generate(50, 3, load).filter((problem) => solve(problem).feasible);
  const cells = (['Exact', 'Lenstra'] as const).flatMap((algorithm) => {
    const times = problems.map((problem) => solveTime(problem, { algorithm }));
    return [median(times), Math.max(...times)].map((time) => formatDuration(time));
  });
  const proven = problems.filter((problem) => solve(problem, EXACT).note === undefined).length;
  return [load.toExponential(0), ...cells, `${proven} of ${problems.length}`];
}

/** The real gap is to the optimum, or where Exact cannot prove that, to its lower bound. */
function fptas(tiers: number): string[][] {
  const problems = generate(20, tiers, 5);
  const optima = problems.map((problem) => solve(problem, EXACT).lowerBound);
  return [0.1, 0.01, 0.001].map((epsilon) => {
    const options: SolveOptions = { algorithm: 'FPTAS', epsilon };
    const gaps = problems.map((problem, index) => solve(problem, options).cost / optima[index]! - 1);
    const time = median(problems.map((problem) => solveTime(problem, options)));
    return [
      String(tiers),
      String(epsilon),
      formatDuration(time),
      percent(mean(gaps), 4),
      percent(Math.max(...gaps), 4),
    ];
  });
}

// The compiler needs some thousands of calls to reach the speed at which an operator or a replay runs.
for (let round = 0; round < 100; round++) for (const { problem } of CASES) solve(problem, EXACT);

section(
  'Exact against HiGHS',
  ['Family', 'Cases', 'Exact', 'HiGHS', 'Faster by', 'At the least', 'Optimal: Exact / HiGHS'],
  ['prices', 'many-tiers', 'subset-sum'].map(againstHighs),
);
section(
  'Three tiers, by load',
  ['Load, in replicas', 'Exact', 'Slowest', 'Lenstra', 'Slowest', 'Proven optimal'],
  [10, 100, 1e3, 1e5, 1e7, 1e9].map(byLoad),
);
section('The FPTAS', ['Tiers', 'ε', 'Time', 'Mean gap', 'Worst gap'], [10, 100, 1000].flatMap(fptas));

const waste = CASES.map(
  ({ problem, optimalCost }) => solve(problem, { algorithm: 'Rounding' }).cost / optimalCost! - 1,
);
section(
  'What Rounding wastes',
  ['Cases', 'Median', 'Mean', 'Worst'],
  [[String(waste.length), ...[median(waste), mean(waste), Math.max(...waste)].map((share) => percent(share, 1))]],
);

const largest = [10, 1e3, 1e6].flatMap((load) => generate(5, 200, load));
section(
  'The slowest of 15 problems of 200 tiers, at ε = 0.0001',
  ['Algorithm', 'Time'],
  (['Auto', 'Exact'] as const).map((algorithm) => [
    algorithm,
    formatDuration(Math.max(...largest.map((problem) => solveTime(problem, { algorithm, epsilon: 0.0001 })))),
  ]),
);

console.log(
  `The largest resource holds the operator's event loop for ${formatDuration(await longestStall())} at most.`,
);
