/** Where tierscale's cost above the clairvoyant's goes, counted at its own decisions. */
import type { Spec } from '../../dist/api/spec.js';
import { judge } from '../../dist/policy/1-judge/judge.js';
import { linesOf } from '../../dist/policy/2-estimate/estimate.js';
import { forecast } from '../../dist/policy/3-forecast/forecast.js';
import { decide } from '../../dist/policy/decide.js';
import { fitted, freshMemory } from '../../dist/policy/memory.js';
import { TUNING } from '../../dist/policy/tuning.js';
import { run } from '../../dist/simulator/compare.js';
import { problemAt } from '../../dist/simulator/problem.js';
import { presetSignals } from '../../dist/simulator/signals.js';
import type { Trace } from '../../dist/simulator/trace.js';
import { fractionalCost } from '../../dist/solver/bound.js';
import { solve } from '../../dist/solver/index.js';

export const PARTS = [
  'Margin',
  'Whole replicas',
  'Pods that are starting',
  'Growing ahead',
  'scaleDownDelay',
  'Small savings and guards',
] as const;

/** Coprime with the four decisions of a minute, so that each is sampled as often. */
const SAMPLED_EVERY = 7;

/**
 * Each of `PARTS` as a share of the clairvoyant's cost. The ready pods are measured against a ladder: the optimum for
 * the true rate, then for the needed, the planned and the held rate. Each rung gets what lies between it and the last.
 */
export function split(spec: Spec, trace: Trace): number[] {
  const totals = PARTS.map(() => 0);
  let [memory, decisions, clairvoyant] = [fitted(freshMemory(), spec), 0, 0];
  const whole = (rate: number): number => solve(problemAt(spec, rate), spec.solver).cost;
  const rounding = (rate: number): number => whole(rate) - fractionalCost(problemAt(spec, rate));
  run(spec, trace, {
    interval: spec.scaling.interval,
    act(application, rate): void {
      const [seen, before, { now, tiers }] = [presetSignals(application, spec.sla.percentile), memory, application];
      const result = decide(spec, seen, before, now);
      memory = result.memory;
      result.decision.tiers.forEach((tier, index) => application.scale(index, tier.desiredReplicas!));
      if (++decisions % SAMPLED_EVERY > 0) return;

      const judgement = judge(spec, seen, before.judge, linesOf(spec, before.estimate.filters), now, TUNING);
      const { requests } = forecast(spec, seen, judgement, before.forecast, { budget: before.budget, boost: 1 }, now);
      const ready = tiers.reduce((sum, tier) => sum + tier.readyReplicas * tier.truth.cost, 0);
      const [needed = 0, planned = 0, held = 0] = [requests.needed, requests.planned, requests.held].map((level) =>
        Math.min(ready, whole(level)),
      );
      const [best, rounded] = [whole(rate), rounding(requests.needed) - rounding(rate)];
      const parts = [
        needed - best - rounded,
        rounded,
        application.cost - ready,
        planned - needed,
        held - planned,
        ready - held,
      ];
      parts.forEach((part, index) => (totals[index]! += part));
      clairvoyant += best;
    },
  });
  return totals.map((total) => total / clairvoyant);
}
