import { decide } from '../../src/policy/decide.js';
import { historyWindow } from '../../src/policy/history.js';
import { freshMemory } from '../../src/policy/memory.js';
import { solve } from '../../src/solver/index.js';
import { shopInput, shopSpec } from '../support/builders.js';

export const START = 1_700_000_000;
export const PAPER = { headroom: '0%', scaleDownDelay: '0s' };
export const DELAYED = { headroom: '0%', scaleDownDelay: '2m' };

/** The shop's tiers, with changes by name. */
export function shopTiers(changes = {}) {
  return shopInput().tiers.map((tier) => ({ ...tier, ...changes[tier.name] }));
}

export function optimum(spec, rate) {
  const tiers = spec.tiers.map((tier) => ({ ...tier, arrivalRate: rate * tier.visits }));
  return solve({ ...spec.sla, tiers }, spec.solver);
}

/** Calls `decide` as a controller would, over workloads that do as they are told. */
export class Driver {
  now = START;
  memory = freshMemory();
  applied = true;
  /** Ready pods by tier; all of them if undefined. */
  ready = undefined;
  decision;

  constructor(overrides, replicas) {
    this.spec = shopSpec(overrides);
    this.replicas = replicas ?? this.spec.tiers.map(() => 1);
  }

  get desired() {
    return this.decision.tiers.map((tier) => tier.desiredReplicas);
  }

  get holds() {
    return this.decision.tiers.map((tier) => tier.heldBy);
  }

  observe(arrivalRate, { tierRates = [], history, weeks } = {}) {
    const tiers = this.spec.tiers.map((tier, index) => ({
      replicas: this.replicas[index],
      readyReplicas: (this.ready ?? this.replicas)[index],
      arrivalRate: tierRates[index] ?? 'unused',
      cpuUsage: 'unused',
      cores: tier.cores ?? 1,
      cost: tier.cost ?? 1,
    }));
    return { arrivalRate, responseTime: 'unused', tiers, applied: this.applied, history, weeks };
  }

  /** Decides once, lets an interval pass, and returns the desired counts. */
  step(arrivalRate, extras = {}) {
    const result = decide(this.spec, this.observe(arrivalRate, extras), this.memory, this.now);
    this.memory = result.memory;
    this.decision = result.decision;
    if (this.applied) this.replicas = this.replicas.map((count, index) => count && this.desired[index]);
    this.now += this.spec.scaling.interval;
    return this.desired;
  }

  run(seconds, arrivalRate, extras = {}) {
    for (const end = this.now + seconds; this.now < end;) this.step(arrivalRate, extras);
    return this.desired;
  }

  restart() {
    this.memory = freshMemory();
  }

  /** What a range query would give now, from the rate as a function of its age. */
  history(rateAt) {
    const { length, step } = historyWindow(this.spec);
    const samples = [];
    for (let age = length; age >= 0; age -= step) {
      const arrivalRate = rateAt(age);
      if (arrivalRate !== undefined) samples.push({ time: this.now - age, arrivalRate, tierRates: [] });
    }
    return samples;
  }
}
