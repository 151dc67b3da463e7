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
  Tier,
} from './types.js';
