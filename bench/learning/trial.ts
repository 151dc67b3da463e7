/** Runs one scenario under one autoscaler. */
import type { Seconds } from '../../src/api/duration.js';
import { Application } from '../../src/simulator/application.js';
import { hpa } from '../../src/simulator/policies/hpa.js';
import { optimumFor } from '../../src/simulator/policies/optimum.js';
import type { Policy } from '../../src/simulator/policies/policy.js';
import { tierscale } from '../../src/simulator/policies/tierscale.js';
import { STEP } from '../../src/simulator/replay.js';
import { RequestLevelApplication } from '../../src/simulator/requests/application.js';
import { ratesOnly } from '../../src/simulator/signals.js';
import { noise, seeded } from '../../testbed/random.js';
import { mean, quantile } from '../statistics.js';
import { specFor, type Facts, type Scenario } from './scenarios.js';
import { sensors } from './sensors.js';

const MINUTES = 130;
const STEPS_A_MINUTE = 60 / STEP;
/** Cost and attainment are those of the last minutes. */
const SETTLED_MINUTES = 60;
/** The SLA is back from the first of this many minutes in a row that meet it. */
const STREAK = 10;
const STARTING_SLA = { responseTime: 0.15 };

/** `measuredTime` is the last minute's percentile, if the SLA names one. */
export type Entrant = (measuredTime: (() => Seconds) | undefined) => Policy;

export interface Outcome {
  /** Minutes from the change; undefined if the SLA never comes back. */
  readonly recovery: number | undefined;
  readonly cost: number;
  /** The highest in the few minutes before the change. */
  readonly costBefore: number;
  readonly attainment: number;
}

export function learner({ declared, sla, measuresCpu }: Scenario, seed: number): Entrant {
  return (measuredTime) => tierscale(specFor(declared, sla), sensors(seed, measuresCpu, measuredTime));
}

/** tierscale with the final demands typed in, and nothing to learn. */
export function informed({ after }: Scenario, meanTarget: Seconds): Entrant {
  return () => tierscale(specFor(after, { responseTime: meanTarget }), ratesOnly);
}

export function hpaAt({ declared, sla }: Scenario, target: number): Entrant {
  return () => hpa(specFor(declared, sla), target);
}

/** The traffic is a slow wave around 250 req/s, with 3% noise from minute to minute. */
export function trial(scenario: Scenario, entrant: Entrant, seed: number): Outcome {
  const { declared, sla, changeAt } = scenario;
  const random = seeded(seed + 1000);
  const rates = Array.from(
    { length: MINUTES },
    (_, minute) => 250 * (1 + 0.2 * Math.sin(minute / 20)) * noise(random, 0.03),
  );
  // The replicas start as the manifest would have them, right or wrong.
  const spec = specFor(declared, STARTING_SLA);
  const application = new Application(spec, optimumFor(spec, rates[0]!));
  const requests = sla.percentile === undefined ? undefined : new RequestLevelApplication(seed);
  let lastMinute: Seconds[][] = [];
  const percentile = (): Seconds => quantile(lastMinute.flat(), sla.percentile! / 100);
  const policy = entrant(requests && percentile);

  const [met, costs]: [boolean[], number[]] = [[], []];
  for (const [minute, rate] of rates.entries()) {
    impose(application, minute < changeAt ? scenario.before : scenario.after);
    const steps = Array.from({ length: STEPS_A_MINUTE }, () => {
      if (application.now > 0) policy.act(application, rate);
      const tiers = application.tiers.map(({ truth, readyReplicas }) => ({ ...truth, readyReplicas }));
      if (requests) lastMinute = [...lastMinute, requests.advance(STEP, rate, tiers)].slice(-STEPS_A_MINUTE);
      return { time: application.advance(STEP, rate), cost: application.cost };
    });
    met.push((requests ? percentile() : mean(steps.map(({ time }) => time))) <= sla.responseTime);
    costs.push(mean(steps.map(({ cost }) => cost)));
  }

  const back = met.findIndex((_, minute) => minute >= changeAt && met.slice(minute, minute + STREAK).every(Boolean));
  return {
    recovery: back < 0 ? undefined : back - changeAt,
    cost: mean(costs.slice(-SETTLED_MINUTES)),
    costBefore: Math.max(...costs.slice(Math.max(0, changeAt - 4), changeAt + 1)),
    attainment: mean(met.slice(-SETTLED_MINUTES).map(Number)),
  };
}

function impose(application: Application, { demands, outside }: Facts): void {
  application.fixedDelay = outside;
  for (const [index, tier] of application.tiers.entries()) tier.truth.serviceDemand = demands[index]!;
}
