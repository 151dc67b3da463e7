/** `npm run bench:graphs [MEANS] [P95S]`: the solver's answers for graphs, judged by the request simulator. */
import { formatDuration } from '../../dist/api/duration.js';
import { problemAt } from '../../dist/simulator/problem.js';
import { solve, type Problem } from '../../dist/solver/index.js';
import { percent } from '../../dist/text/format.js';
import { KNOWN_GRAPHS } from '../../testbed/graphs.js';
import { markdownTable } from '../markdown.js';
import { mean, quantile } from '../statistics.js';
import { everydayGraph } from './generate.js';
import { cheapestFound, simulatedTime } from './search.js';

const [MEANS = 200, PERCENTILES = 40] = process.argv.slice(2).map(Number);
const ALLOWANCE = 1.02;

interface Result {
  cost: number;
  predicted: number;
  simulated: number;
  sla: number;
  cheapest: number;
}

function judge(problem: Problem, seed: number): Result {
  const { replicas, cost, responseTime: predicted } = solve(problem);
  const simulated = simulatedTime(problem, replicas, seed);
  return {
    cost,
    predicted,
    simulated,
    sla: problem.responseTime,
    cheapest: cheapestFound(problem, replicas, simulated, seed),
  };
}

function known({ name, spec, truth }: (typeof KNOWN_GRAPHS)[number]): string[] {
  const problem = problemAt(spec, truth.rate);
  const { cost, predicted, simulated, sla, cheapest } = judge(problem, 1);
  const theirs = [undefined, 95].map((percentile) => {
    const ours = simulatedTime({ ...problem, percentile }, truth.replicas, 1);
    return [ours, percentile ? truth.p95 : truth.mean].map((time) => formatDuration(time, 4)).join(' / ');
  });
  const times = [sla, predicted, simulated].map((time) => formatDuration(time, 4));
  return [name, ...times, String(cost), `${cheapest} / ${truth.cost}`, ...theirs];
}

function random(count: number, percentile?: number): string[] {
  const results = Array.from({ length: count }, (_, index) => {
    const result = judge(everydayGraph(index + 1, percentile), index + 1);
    const { simulated, sla, cost, cheapest } = result;
    console.error(
      `graph ${index + 1}: ${(simulated / sla).toFixed(3)} × the SLA, ${(cost / cheapest).toFixed(3)} × the cost`,
    );
    return result;
  });
  const times = results.map(({ simulated, sla }) => simulated / sla);
  const errors = results.map(({ predicted, simulated }) => predicted / simulated);
  const costs = results.map(({ cost, cheapest }) => cost / cheapest);
  return [
    percentile ? `p${percentile}` : 'mean',
    String(count),
    percent(mean(times.map((time) => Number(time <= ALLOWANCE))), 1),
    Math.max(...times).toFixed(3),
    [0.05, 0.5, 0.95].map((share) => quantile(errors, share).toFixed(3)).join(' / '),
    mean(costs).toFixed(3),
    Math.max(...costs).toFixed(3),
    String(costs.filter((cost) => cost > 1.1).length),
  ];
}

const knownColumns = [
  'Graph',
  'SLA',
  'Predicted',
  'Simulated',
  'Cost',
  'Cheapest: our search / theirs',
  'Mean: our simulator / theirs',
  'p95: ours / theirs',
];
console.log(`${markdownTable(knownColumns, KNOWN_GRAPHS.map(known))}\n`);
const randomColumns = [
  'SLA on',
  'Graphs',
  'Within 2% of the SLA',
  'Worst, × SLA',
  'Predicted ÷ simulated: p5 / median / p95',
  'Cost, × cheapest: mean',
  'Worst',
  'Above 1.10',
];
console.log(markdownTable(randomColumns, [random(MEANS), random(PERCENTILES, 95)]));
