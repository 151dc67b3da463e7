/** `npm run bench [REVISION]`: how long graphs take to solve, and chains beside the solver of another revision. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { formatDuration, type Seconds } from '../../dist/api/duration.js';
import { solve, type Problem } from '../../dist/solver/index.js';
import { lowestTime } from '../../dist/solver/model.js';
import { percent } from '../../dist/text/format.js';
import { ladder } from '../../testbed/graphs.js';
import { markdownTable } from '../markdown.js';
import { median, secondsFor } from '../statistics.js';
import { randomGraph } from './generate.js';

/** The last release that knew only chains. */
const REVISION = process.argv[2] ?? '5d4fa0a';

type Solve = (problem: Problem) => unknown;

/** Each problem's least time over several rounds, which leaves out what other programs and the compiler took. */
function timesOf(problems: Problem[]): Seconds[] {
  const rounds = Array.from({ length: 7 }, () => problems.map((problem) => secondsFor(() => solve(problem))));
  return problems.map((_, index) => Math.min(...rounds.map((round) => round[index]!)));
}

function row(title: string, rate: number, problems: Problem[]): string[] {
  const times = timesOf(problems);
  const gaps = problems.map((problem) => solve(problem)).map(({ cost, lowerBound }) => cost / lowerBound - 1);
  return [
    title,
    String(rate),
    ...[median(times), Math.max(...times)].map((time) => formatDuration(time, 2)),
    ...[median(gaps), Math.max(...gaps)].map((gap) => percent(gap, 2)),
    `${gaps.filter((gap) => gap <= 0.01).length} of ${gaps.length}`,
  ];
}

function graphs(tiers: number, count: number): string[][] {
  return [10, 1000, 100_000].map((rate) => {
    const draw = (_: unknown, seed: number): Problem =>
      randomGraph(seed, { tiers, rate, percentile: seed % 4 === 3 ? 95 : undefined });
    return row(String(tiers), rate, Array.from({ length: count }, draw));
  });
}

function manyPaths(): string[] {
  const tiers = ladder(50, { times: 0.5, parallel: 'both' }).map((tier, index) => ({
    ...tier,
    arrivalRate: index === 0 ? 1000 : 500,
    serviceDemand: 0.002 * (1 + (index % 7)),
    cost: 1 + (index % 3),
  }));
  return row('101, with 2⁵⁰ paths', 1000, [{ responseTime: 2 * lowestTime({ tiers }), tiers }]);
}

/** Both solvers are built in the same way, and neither has seen a graph. */
async function solverOf(revision: string | undefined): Promise<Solve> {
  const folder = mkdtempSync(join(tmpdir(), 'tierscale-'));
  try {
    if (revision)
      execFileSync('tar', ['-xC', folder], { input: execFileSync('git', ['archive', revision, 'src/solver']) });
    const outfile = join(folder, 'solver.mjs');
    await build({
      entryPoints: [join(revision ? folder : '.', 'src/solver/index.ts')],
      outfile,
      bundle: true,
      format: 'esm',
    });
    return ((await import(pathToFileURL(outfile).href)) as { solve: Solve }).solve;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function chains(solvers: Solve[], family: string): string[] {
  const cases = JSON.parse(readFileSync('test/solver/fixtures/solver-cases.json', 'utf8')) as {
    name: string;
    problem: Problem;
  }[];
  const problems = cases.filter(({ name }) => name.startsWith(family)).map(({ problem }) => problem);
  const least = solvers.map(() => Infinity);
  for (let round = 0; round < 2000; round++) {
    for (const [index, solver] of solvers.entries()) {
      least[index] = Math.min(
        least[index]!,
        secondsFor(() => problems.map((problem) => solver(problem))) / problems.length,
      );
    }
  }
  return [family, ...least.map((time) => formatDuration(time)), (least[1]! / least[0]!).toFixed(2)];
}

// The compiler needs some hundreds of calls to reach the speed at which an operator or a replay runs.
for (let seed = 0; seed < 300; seed++)
  solve(randomGraph(-seed, { tiers: 12, rate: 400, percentile: seed % 2 ? 95 : undefined }));
const columns = ['Tiers', 'Requests a second', 'Median', 'Slowest', 'Median gap', 'Worst gap', 'Proven within 1%'];
console.log(`${markdownTable(columns, [...graphs(12, 100), ...graphs(100, 12), manyPaths()])}\n`);

const solvers = [await solverOf(REVISION), await solverOf(undefined)];
const families = ['small', 'prices', 'cores-and-visits', 'many-tiers'].map((family) => chains(solvers, family));
console.log(markdownTable(['Chains', REVISION, 'Now', 'Ratio'], families));
