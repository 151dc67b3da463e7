import { SolverError } from './error.js';
import { graphFaults, hasCalls, MOST_CALLS, MOST_TIMES } from './graph/calls.js';
import { ALGORITHMS, type Call, type Problem, type SolveOptions, type Tier } from './types.js';

/** The most that a Kubernetes replica count can hold. */
export const MAX_REPLICAS = 2 ** 31 - 1;

interface Range {
  readonly min: number;
  readonly max: number;
  readonly whole: boolean;
  readonly expected: string;
}

const NOT_NEGATIVE: Range = { min: 0, max: Number.MAX_VALUE, whole: false, expected: 'a finite number, 0 or more' };
const POSITIVE: Range = { ...NOT_NEGATIVE, min: Number.MIN_VALUE, expected: 'a finite number above 0' };
/** For numbers that the algorithms multiply together, so that no product overflows. */
const MAGNITUDE: Range = { min: 1e-30, max: 1e30, whole: false, expected: 'a positive number from 1e-30 to 1e30' };
const FACTOR: Range = { ...MAGNITUDE, min: 0, expected: 'a number from 0 to 1e30' };
const COUNT: Range = { min: 1, max: MAX_REPLICAS, whole: true, expected: `a whole number from 1 to ${MAX_REPLICAS}` };
const SLOTS: Range = { min: 1e-6, max: 1e9, whole: false, expected: 'a number from 1e-6 to 1e9' };
const TIMES: Range = { ...POSITIVE, max: MOST_TIMES, expected: `a number above 0, up to ${MOST_TIMES}` };
const PERCENTILE: Range = { min: 50, max: 99.99, whole: false, expected: 'a number from 50 to 99.99, such as 95' };

/** Throws a SolverError that names the first field at fault. Callers may be untyped, so nothing is taken on trust. */
export function validate(problem: Problem, options: SolveOptions): void {
  if (!isObject(problem)) reject('problem', 'an object', problem);
  check(problem.responseTime, MAGNITUDE, 'responseTime');
  if (problem.fixedDelay !== undefined) check(problem.fixedDelay, FACTOR, 'fixedDelay');
  if (problem.percentile !== undefined) check(problem.percentile, PERCENTILE, 'percentile');
  if (!Array.isArray(problem.tiers) || problem.tiers.length === 0) {
    reject('tiers', 'a list of at least one tier', problem.tiers);
  }
  for (let index = 0; index < problem.tiers.length; index++) validateTier(problem.tiers[index], index);
  if (hasCalls(problem.tiers)) validateGraph(problem.tiers);

  if (!isObject(options)) reject('options', 'an object', options);
  if (options.algorithm !== undefined && !ALGORITHMS.includes(options.algorithm)) {
    reject('algorithm', `one of ${ALGORITHMS.join(', ')}`, options.algorithm);
  }
  if (options.epsilon !== undefined) check(options.epsilon, POSITIVE, 'epsilon');
}

function validateTier(tier: Tier, index: number): void {
  if (!isObject(tier)) reject(`tiers[${index}]`, 'an object', tier);
  const { cost = 1, visits = 1, cores = 1, minReplicas = 1, maxReplicas = MAX_REPLICAS } = tier;
  if (!within(tier.arrivalRate, NOT_NEGATIVE)) rejectTier(tier, index, 'arrivalRate', NOT_NEGATIVE.expected);
  if (!within(tier.serviceDemand, FACTOR)) rejectTier(tier, index, 'serviceDemand', FACTOR.expected);
  if (!within(cost, MAGNITUDE)) rejectTier(tier, index, 'cost', MAGNITUDE.expected);
  if (!within(visits, FACTOR)) rejectTier(tier, index, 'visits', FACTOR.expected);
  if (!within(cores, MAGNITUDE)) rejectTier(tier, index, 'cores', MAGNITUDE.expected);
  if (!within(minReplicas, COUNT)) rejectTier(tier, index, 'minReplicas', COUNT.expected);
  if (!within(maxReplicas, COUNT)) rejectTier(tier, index, 'maxReplicas', COUNT.expected);
  if (minReplicas > maxReplicas) rejectTier(tier, index, 'minReplicas', `at most maxReplicas (${maxReplicas})`);

  const { waitTime, concurrency, burstCores, calls } = tier;
  if (waitTime !== undefined && !within(waitTime, FACTOR)) rejectTier(tier, index, 'waitTime', FACTOR.expected);
  if (concurrency !== undefined && !within(concurrency, SLOTS)) rejectTier(tier, index, 'concurrency', SLOTS.expected);
  if (burstCores !== undefined) {
    if (!within(burstCores, MAGNITUDE)) rejectTier(tier, index, 'burstCores', MAGNITUDE.expected);
    if (burstCores < (tier.cores ?? 0)) rejectTier(tier, index, 'burstCores', `at least cores (${cores})`);
  }
  if (calls === undefined) return;
  if (!Array.isArray(calls) || calls.length > MOST_CALLS)
    rejectTier(tier, index, 'calls', `a list of at most ${MOST_CALLS} calls`);
  for (let position = 0; position < calls.length; position++) validateCall(calls[position], tier, index, position);
}

function validateCall(call: Call, caller: Tier, index: number, position: number): void {
  const rejectCall = (key: keyof Call | undefined, expected: string): never =>
    reject(`tiers[${index}].calls[${position}]${key ? `.${key}` : ''}`, expected, key ? call[key] : call, caller.name);
  if (!isObject(call)) rejectCall(undefined, 'an object');
  if (typeof call.tier !== 'string') rejectCall('tier', "a tier's name");
  if (call.times !== undefined && !within(call.times, TIMES)) rejectCall('times', TIMES.expected);
  if (call.parallel !== undefined && typeof call.parallel !== 'string') rejectCall('parallel', 'a name');
  if (call.async !== undefined && typeof call.async !== 'boolean') rejectCall('async', 'true or false');
}

function validateGraph(tiers: readonly Tier[]): void {
  const names = new Set<string>();
  for (const [index, { name }] of tiers.entries()) {
    if (typeof name !== 'string' || names.has(name)) {
      reject(`tiers[${index}].name`, 'a name of its own, since the tiers have calls', name);
    }
    names.add(name);
  }
  const [fault] = graphFaults(tiers);
  if (!fault) return;
  const field = `tiers${fault.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('')}`;
  throw new SolverError('InvalidInput', field, `${field}: ${fault.message}`);
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null;
}

function within(value: unknown, range: Range): boolean {
  return (
    typeof value === 'number' && value >= range.min && value <= range.max && (!range.whole || Number.isInteger(value))
  );
}

function check(value: unknown, range: Range, field: string): void {
  if (!within(value, range)) reject(field, range.expected, value);
}

function rejectTier(tier: Tier, index: number, key: keyof Tier, expected: string): never {
  reject(`tiers[${index}].${key}`, expected, tier[key], tier.name);
}

function reject(field: string, expected: string, value: unknown, tierName?: string): never {
  const subject = tierName === undefined ? field : `${field} (tier ${tierName})`;
  throw new SolverError('InvalidInput', field, `${subject} must be ${expected}, but is ${describe(value)}`);
}

function describe(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null) return 'null';
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') return `"${value}"`;
  if (Array.isArray(value)) return value.length === 0 ? 'empty' : 'a list';
  return `of type ${typeof value}`;
}
