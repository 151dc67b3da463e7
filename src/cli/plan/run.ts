import { CommandError, EXIT } from '../../text/error.js';
import { json } from '../../text/format.js';
import { applicationOf } from '../../what-if/application.js';
import { readManifest, type ManifestOptions } from '../../what-if/manifest.js';
import { highestRate, planFor } from '../../what-if/plan.js';
import { parseSweep, plansFor } from '../../what-if/sweep.js';
import type { OutputOptions } from '../options.js';
import { describePlan, describeSweep } from './print.js';

export interface PlanOptions extends ManifestOptions, OutputOptions {
  rate?: number;
  sweep?: string;
  verify?: boolean;
}

/** Prints the plan or the sweep, and returns the exit status. */
export async function runPlan(options: PlanOptions): Promise<number> {
  const sweep = options.sweep === undefined ? undefined : parseSweep(options.sweep);
  if (sweep?.over === 'rate' && options.rate !== undefined) {
    throw new CommandError('--sweep rate=… gives the rates: leave out --rate');
  }
  if (sweep && options.verify) throw new CommandError('--verify runs one plan: leave out --sweep');
  const rate = sweep?.over === 'rate' ? sweep.values[0] : options.rate;
  if (rate === undefined) throw new CommandError('give the user requests a second to plan for, such as --rate 400');

  const application = applicationOf(await readManifest(options));
  const plan = planFor(application.spec, rate);
  const maxRate = highestRate(application.spec);
  const plans = sweep ? plansFor(application.spec, sweep, rate) : [plan];
  // The simulator loads only when it is needed, for a quick start.
  const verification = options.verify ? (await import('../simulate/run.js')).verify(application.spec, plan) : undefined;

  if (options.output === 'json') {
    const result = sweep ? { sweep: sweep.over, plans } : plan;
    console.log(json({ ...result, simulated: verification, maxRate: maxRate ?? null, notes: application.notes }));
  } else if (sweep) {
    console.log(describeSweep(application, sweep.over, plans, plan, maxRate));
  } else {
    console.log(describePlan(application, plan, maxRate, verification));
  }
  return plans.some(({ feasible }) => feasible) ? EXIT.done : EXIT.infeasible;
}
