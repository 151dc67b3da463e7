/** Scores the real controller's counts and the simulated ones on the same simulated application and traffic. */
import type { Spec } from '../../../src/api/spec.js';
import { hpa } from '../../../src/simulator/policies/hpa.js';
import { keda } from '../../../src/simulator/policies/keda.js';
import type { Policy } from '../../../src/simulator/policies/policy.js';
import { Tally, warmUpMinutes, type Score } from '../../../src/simulator/score.js';
import { percent } from '../../../src/text/format.js';
import { markdownTable } from '../../markdown.js';
import { mean } from '../../statistics.js';
import { simulatedMinutes } from '../minutes.js';
import { TIERS, TRUE_SPEC } from '../scenario.js';
import { FULL_MINUTES } from '../traffic.js';
import { CASES, thresholdOf, type Case, type Run } from './cases.js';

const SCORED_MINUTES = FULL_MINUTES - warmUpMinutes(FULL_MINUTES);

export function report(runs: Record<string, Run>): string {
  const rows = [...new Set(CASES.map(titleOf))].map((title) => {
    const cases = CASES.filter((each) => titleOf(each) === title);
    const scores = [following, simulated].map((policy) =>
      cases.map((each) => scoreOf(each, runs[each.name]!, policy(each, runs[each.name]!))),
    );
    const means = (figure: (score: Score) => number): number[] => scores.map((side) => mean(side.map(figure)));
    const both = (values: number[]): string => values.map((value) => value.toFixed(1)).join(' / ');
    const [real, ours] = means(({ cost }) => cost) as [number, number];
    return [
      title,
      both([real, ours]),
      (ours >= real ? '+' : '') + percent(ours / real - 1, 1),
      both(means(({ attainment }) => attainment * SCORED_MINUTES)),
      both(means(({ scalingEvents }) => scalingEvents)),
    ];
  });
  const titles = ['Cost: real / simulated', 'Difference', `Minutes in the SLA, of ${SCORED_MINUTES}`, 'Scalings'];
  return markdownTable(['Autoscaler', ...titles], rows);
}

function titleOf({ metric, percent: target, speed }: Case): string {
  return `${metric === 'cpu' ? `HPA at ${target}% CPU` : 'KEDA'}, ${20 * speed} to ${64 * speed} req/s`;
}

function specOf({ speed }: Case): Spec {
  return {
    ...TRUE_SPEC,
    sla: { ...TRUE_SPEC.sla, responseTime: TRUE_SPEC.sla.responseTime / speed },
    tiers: TRUE_SPEC.tiers.map((tier) => ({ ...tier, serviceDemand: tier.serviceDemand! / speed })),
  };
}

function simulated(each: Case): Policy {
  if (each.metric === 'cpu') return hpa(specOf(each), each.percent / 100);
  const thresholds = TIERS.map((tier) => thresholdOf(each, tier));
  return keda(specOf(each), thresholds);
}

function following(_: Case, { replicas }: Run): Policy {
  return {
    interval: 1,
    act: (application) => replicas[application.now]!.forEach((count, index) => application.scale(index, count)),
  };
}

function scoreOf(each: Case, { requests, replicas }: Run, policy: Policy): Score {
  const spec = specOf(each);
  const tally = new Tally(spec.sla.responseTime, FULL_MINUTES);
  for (const minute of simulatedMinutes(spec, policy, replicas[0]!, requests)) tally.add(minute);
  return tally.score;
}
