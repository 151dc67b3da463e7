// Runs the chosen algorithm within its work limit.
import { dynamicProgram } from './dynamic-program.js';
import { exact } from './exact.js';
import { fptas } from './fptas.js';
import type { Answer, Instance } from './instance.js';
import { lenstra } from './lenstra/lenstra.js';
import { rounding } from './rounding.js';
import { Search } from './search.js';
import type { ChainAlgorithm } from './types.js';

const STEP_LIMIT = 5_000_000;

/** The instance must fit with every tier at its highest. */
export function optimise(instance: Instance, algorithm: ChainAlgorithm, epsilon: number): Answer {
  const search = new Search(instance);
  search.stepsLeft = STEP_LIMIT;
  switch (algorithm) {
    case 'Rounding':
      rounding(search);
      return answer(search, algorithm);
    case 'FPTAS':
      if (fptas(search, epsilon)) return answer(search, algorithm);
      return answer(search, algorithm, `the FPTAS reached its work limit before it could prove epsilon ${epsilon}`);
    case 'DynamicProgram':
      dynamicProgram(search);
      return answer(search, algorithm);
    case 'Lenstra':
      lenstra(search);
      break;
    case 'Exact':
      exact(search);
  }
  if (search.isOptimal) return answer(search, algorithm);
  search.stepsLeft = STEP_LIMIT;
  fptas(search, epsilon);
  return answer(search, 'FPTAS', `${algorithm} reached its work limit, so this is the FPTAS's answer`);
}

function answer(search: Search, algorithm: Answer['algorithm'], note?: string): Answer {
  return { replicas: search.replicas, lowerBound: search.lowerBound, algorithm, note };
}
