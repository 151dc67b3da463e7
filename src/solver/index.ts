import type { Problem } from './types.js';

export { SolverError } from './error.js';
export { solve } from './solve.js';
export type {
  Algorithm,
  Call,
  CapacityLimitedSolution,
  FeasibleSolution,
  Problem,
  SlaUnreachableSolution,
  Solution,
  SolveOptions,
} from './types.js';

export type Tier = Omit<Problem['tiers'][number], 'waitTime' | 'concurrency' | 'calls' | 'burstCores'>;
